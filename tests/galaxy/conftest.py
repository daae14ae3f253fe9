"""These tests need Galaxy's environment and a release. `make test-galaxy` runs them, and plain pytest does not."""

from pathlib import Path

import pytest


def pytest_ignore_collect(config: pytest.Config) -> bool | None:
    return None if config.inipath == Path(__file__).with_name("pytest.ini") else True
