"""Print the tools' conda requirements as pip's, so that the tests run on the versions that are published."""

from xml.etree import ElementTree

from scripts.layout import TOOLS

PYPI_NAMES = {"matplotlib-base": "matplotlib"}


def main() -> None:
    for requirement in ElementTree.parse(TOOLS / "macros.xml").iterfind("*/requirements/requirement"):
        if requirement.text != "python":
            print(f"{PYPI_NAMES.get(requirement.text, requirement.text)}=={requirement.get('version')}")


if __name__ == "__main__":
    main()
