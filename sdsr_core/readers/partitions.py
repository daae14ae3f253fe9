"""Partition files."""

import numpy as np
from numpy.typing import NDArray

from sdsr_core.errors import SdsrError
from sdsr_core.readers.alignment import Part


def columns_of(part: Part) -> NDArray[np.int64]:
    return np.unique(np.concatenate([np.arange(one.start, one.stop, one.step) for one in part.ranges]))


def parse_partitions(
    text: str, source: str, sites: int, alignment: str, warnings: list[str]
) -> tuple[Part, ...]:
    raise SdsrError(f"{source}: partition files cannot be read yet.")
