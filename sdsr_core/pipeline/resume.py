"""Finished work, kept on disk under a checksum of all that it depends on."""

import hashlib
import io
import json
import math
import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

import numpy as np

from sdsr_core.inference.genetrees.infer import Arrays
from sdsr_core.io.stagefiles import save
from sdsr_core.io.stagefiles.checks import DAMAGE, require
from sdsr_core.model.method import Subtree
from sdsr_core.model.plan import Plan
from sdsr_core.util.atomic import PathLike, write_failure
from sdsr_core.util.errors import SdsrError
from sdsr_core.util.version import __version__

Outcome = TypeVar("Outcome", Plan, Subtree)
_CHECKSUM_SIZE = hashlib.sha256().digest_size


class Store:
    """With no folder, it keeps nothing."""

    def __init__(self, folder: PathLike | None, *settings: object) -> None:
        self.folder = folder
        self.key = hashlib.sha256(repr((__version__, settings)).encode()).hexdigest()[:32]

    def _path(self, name: str) -> Path:
        return Path(self.folder or "", f"{self.key}.{name}")

    def find(self, name: str, load: Callable[[Path], Outcome]) -> Outcome | None:
        if self.folder is not None and self._path(name).is_file():
            # What does not open is simply made again.
            with suppress(SdsrError):
                return load(self._path(name))
        return None

    def keep(self, name: str, outcome: Outcome) -> Outcome:
        if self.folder is not None:
            save(outcome, self._path(name))
        return outcome

    def find_arrays(self, name: str) -> Arrays | None:
        if self.folder is not None:
            with suppress(*DAMAGE, OSError):
                return _unpacked(self._path(name).read_bytes())
        return None

    def keep_arrays(self, name: str, arrays: Arrays) -> Arrays:
        """There can be thousands, so they are not synced. A file that was cut short does not open."""
        if self.folder is not None:
            try:
                os.makedirs(self.folder, exist_ok=True)
                self._path(name).write_bytes(_packed(arrays))
            except OSError as error:
                raise write_failure(self._path(name), error) from error
        return arrays


def _packed(arrays: Arrays) -> bytes:
    """A checksum, a line of types and shapes, and the numbers. An .npz would take as long as a small gene's tree."""
    layout = json.dumps([(array.dtype.str, array.shape) for array in arrays]).encode()
    content = b"".join([layout, b"\n", *(array.tobytes() for array in arrays)])
    return hashlib.sha256(content).digest() + content


def _unpacked(stored: bytes) -> Arrays:
    stream = io.BytesIO(stored)
    require(stream.read(_CHECKSUM_SIZE) == hashlib.sha256(stored[_CHECKSUM_SIZE:]).digest())
    return [
        np.frombuffer(stream.read(math.prod(shape) * np.dtype(dtype).itemsize), dtype).reshape(shape).copy()
        for dtype, shape in json.loads(stream.readline())
    ]
