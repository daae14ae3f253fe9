"""Released names must go on working. Lines of test-data/public-surface.txt may be added, but never taken out."""

import inspect
import re

import sdsr_core as api
from sdsr_core.cli.parser import build_parser
from tests.support import EXAMPLE

ROOT = EXAMPLE.parents[1]


def surface():
    for name in api.__all__:
        yield name
        if inspect.isfunction(function := getattr(api, name)):
            for position, parameter in enumerate(inspect.signature(function).parameters.values()):
                yield f"{name}({'*' if parameter.kind is parameter.KEYWORD_ONLY else position}, {parameter.name})"
    for command, parser in build_parser()._subparsers._group_actions[0].choices.items():
        for option, action in parser._option_string_actions.items():
            yield from (f"sdsr {command} {option} {choice}".strip() for choice in action.choices or [""])


def test_the_surface_is_the_listed_one():
    assert set(surface()) == set((ROOT / "test-data" / "public-surface.txt").read_text().splitlines())


def test_the_docs_name_every_public_name_and_option():
    described = set(re.findall(r"[\w-]+", (ROOT / "docs" / "api.md").read_text()))
    assert set(api.__all__) - described == set()
    options = {line.split()[2] for line in surface() if line.startswith("sdsr ")} - {"-h", "--output"}
    assert options - set(re.findall(r"[\w-]+", (ROOT / "docs" / "usage.md").read_text())) == set()
