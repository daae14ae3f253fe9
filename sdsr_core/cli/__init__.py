"""The ``sdsr`` command: messages, signals and exit codes."""

import atexit
import gc
import io
import logging
import os
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from types import FrameType

from sdsr_core.cli import galaxy_info
from sdsr_core.cli.parser import build_parser
from sdsr_core.util.errors import SdsrError
from sdsr_core.util.galaxy_words import in_galaxy, worded
from sdsr_core.util.progress import log

USER_ERROR = 2
BROKEN_PIPE = 141  # as a shell reports SIGPIPE, which Windows lacks


class _Terminated(KeyboardInterrupt):
    pass


class _Messages(logging.StreamHandler):  # type: ignore[type-arg]
    def __init__(self) -> None:
        super().__init__()
        self.warnings: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno >= logging.WARNING:
            self.warnings.append(record.getMessage())
        super().emit(record)

    def format(self, record: logging.LogRecord) -> str:
        return ("warning: " if record.levelno >= logging.WARNING else "") + worded(record.getMessage())


def _terminate(_number: int, _frame: FrameType | None) -> None:
    raise _Terminated


@contextmanager
def _as_command(quiet: bool) -> Iterator[_Messages]:
    """Send messages to standard error, and make a scheduler's SIGTERM clean up as Ctrl-C does."""
    handler, level = _Messages(), log.level
    log.addHandler(handler)
    log.setLevel(logging.WARNING if quiet else logging.INFO)
    in_main = threading.current_thread() is threading.main_thread()
    before = signal.signal(signal.SIGTERM, _terminate) if in_main else None
    try:
        yield handler
    finally:
        log.removeHandler(handler)
        log.setLevel(level)
        if in_main:
            signal.signal(signal.SIGTERM, before)


def _failed(message: str) -> int:
    if in_galaxy():
        print(galaxy_info.of_error(message))
    print(f"error: {worded(message)}", file=sys.stderr)
    return USER_ERROR


def main(arguments: Sequence[str] | None = None) -> int:
    try:
        options = build_parser().parse_args(arguments)
        # Otherwise BLAS starts a thread, with its buffers, for every core of the machine when NumPy loads.
        for variable in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
            os.environ[variable] = "1"
        # A thread that is back from a kernel should not wait the usual 5 ms for another to leave Python code.
        sys.setswitchinterval(0.0002)
        # Imports and large trees make many objects that last, and few cycles.
        gc.set_threshold(50_000)
        atexit.register(gc.freeze)
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(encoding="utf-8")  # like our files; on Windows a pipe has a code page
        with _as_command(getattr(options, "quiet", False)) as messages:
            from sdsr_core.cli import commands

            outcome = getattr(commands, options.command)(options)
            if outcome and in_galaxy():
                warnings = messages.warnings if outcome.warnings is None else outcome.warnings
                print(galaxy_info.of_success(outcome.summary, warnings))
            sys.stdout.flush()
    except SdsrError as error:
        return _failed(str(error))
    except MemoryError:
        return _failed("Not enough memory: it ran out midway. Give the job more, or fewer --threads.")
    except KeyboardInterrupt as interrupt:
        print("Interrupted.", file=sys.stderr)
        return 128 + (signal.SIGTERM if isinstance(interrupt, _Terminated) else signal.SIGINT)
    except BrokenPipeError:
        # As in `sdsr compare ... | head`. Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return BROKEN_PIPE
    return 0
