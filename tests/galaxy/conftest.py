"""These tests need Galaxy's environment and a release. `make test-galaxy` runs them, and plain pytest does not."""

from pathlib import Path

import pytest


def pytest_ignore_collect(config: pytest.Config) -> bool | None:
    return None if config.rootpath.samefile(Path(__file__).parent) else True
