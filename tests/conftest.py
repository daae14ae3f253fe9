"""Kernels run with bounds checks here, so they are compiled into a cache of their own."""

import hashlib
import os
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]

# Numba's cache notices neither the bounds checks nor a change in a function that a kernel calls.
_sources = b"".join(path.read_bytes() for path in sorted((ROOT / "sdsr_core" / "kernels").glob("*.py")))
os.environ["NUMBA_CACHE_DIR"] = str(ROOT / "build" / "test-kernels" / hashlib.sha256(_sources).hexdigest()[:12])
os.environ["NUMBA_BOUNDSCHECK"] = "1"

pytest.register_assert_rewrite("tests.support")


@pytest.fixture(scope="session")
def example():
    from sdsr_core import read_data

    return read_data(ROOT / "test-data" / "example" / "genes")


@pytest.fixture(scope="session")
def similarity(example):
    from sdsr_core import measure_similarity

    return measure_similarity(example)
