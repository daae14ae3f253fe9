"""The one place where outside programs are run, stopped, and held to account for their trees.

A program sees the names t000000, t000001, ... and a seed that follows from the user's and the subset's species. It
gets one thread, so that their number cannot change a tree. A failure's message has the subset, the gene, the command
and the end of the log. Scratch files are under TMPDIR, and only SIGKILL leaves them there.
"""

import hashlib
import math
import os
import re
import shlex
import signal
import subprocess
import sys
import tempfile
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from sdsr_core.io.readers.newick import parse_newick
from sdsr_core.model.tree import Tree
from sdsr_core.stages.subtree.methods.finish import leaf_faults
from sdsr_core.stages.subtree.methods.interface import Job
from sdsr_core.stages.subtree.methods.programs import Executable
from sdsr_core.util.errors import SdsrError
from sdsr_core.util.parallel import raise_if_stopped

LOG_LINES = 12
SECONDS_BETWEEN_LOOKS = 0.1

# Leads the program's process group, and ends that group when its input closes. The system closes the pipe
# however this process dies, so not even SIGKILL leaves a program behind.
_SIGKILL = 9
_KEEPER = f"import os; os.read(0, 1); os.killpg(0, {_SIGKILL})"

_HINTS: dict[int, str] = {signal.SIGILL: "It was built for another kind of processor: install another build."}
_OUT_OF_MEMORY = re.compile(
    r"Out of memory"  # FastTree
    r"|Not enough (dynamic )?memory|RAM is below minimum|exceeds your computer RAM|does not fit in RAM"  # IQ-TREE
    r"|not able to allocate enough memory|Unable to (get|obtain) .*memory|rax_malloc"  # RAxML
    r"|bad_alloc"  # ASTER, and any other program in C++
)


def neutral_ids(count: int) -> list[str]:
    """Names that every program leaves alone."""
    return [f"t{index:06}" for index in range(count)]


def program_seed(job: Job, salt: bytes = b"") -> int:
    """A seed that follows from the user's and the subset's species, in the range that every program takes."""
    digest = hashlib.sha256(repr((int(job.seed), job.data.species)).encode() + salt).digest()
    return int.from_bytes(digest[:8]) % 10**9 + 1


@contextmanager
def scratch_folder() -> Iterator[Path]:
    try:
        with tempfile.TemporaryDirectory(prefix="sdsr-", ignore_cleanup_errors=True) as folder:
            yield Path(folder)
    except OSError as error:
        raise SdsrError(
            f"The temporary folder cannot be used ({error}). Set TMPDIR to a folder with free space."
        ) from error


def run_for_tree(
    program: Executable,
    arguments: Sequence[str],
    *,
    folder: Path,
    output: str,
    ids: Sequence[str],
    subject: str,
    to_newick: Callable[[str], str] = str,
) -> Tree:
    """Run a program in `folder`, and read the tree on `ids` that it writes to the file `output`."""
    command = [str(program.path), *arguments]
    log = folder / "program.log"

    def failure(fault: str, hint: str = "", *, killed: bool = False) -> SdsrError:
        what, last_lines = f"{subject}: {program.title} {program.version} {fault}", _last_lines(log)
        if killed or _says_out_of_memory(log):
            what = f"Not enough memory: {what}" + ", most likely for that reason" * killed
            hint = "Lower --max-size or --subtree-genes, or allow more."
        return SdsrError(
            f"{what}. {hint or 'Try another --method.'}\n"
            f"The command: {shlex.join(command)}\nThe end of its log:\n{last_lines}"
        )

    log.touch()
    try:
        status = _run(command, folder, log)
    except OSError as error:
        raise failure(f"could not be started ({error.strerror})", "Check its installation.") from error
    # The kernel ends a process in this way when memory runs out. A script passes that on as its status.
    if status in (-_SIGKILL, 128 + _SIGKILL):
        raise failure(f"was killed by signal {_SIGKILL}", killed=True)
    if status < 0:
        raise failure(f"was ended by signal {-status} ({signal.strsignal(-status)})", _HINTS.get(-status, ""))
    if status > 0:
        raise failure(f"failed with exit status {status}")
    # ASTER reports errors with status 0, so only the tree can tell.
    text = (folder / output).read_text(errors="replace") if (folder / output).exists() else ""
    if not text.strip():
        raise failure("wrote no tree")
    try:
        tree = parse_newick(to_newick(text), output)
    except SdsrError as error:
        raise failure(f"wrote a tree that cannot be read ({error})") from error
    if faults := leaf_faults(tree, ids):
        raise failure(f"wrote a tree that {faults}")
    return replace(tree, lengths=tuple(x if math.isfinite(x) else math.nan for x in tree.lengths))


def _run(command: Sequence[str], folder: Path, log: Path) -> int:
    raise_if_stopped()
    with log.open("wb") as stream, _process_group() as group:
        child = subprocess.Popen(
            command,
            cwd=folder,
            env={**os.environ, "OMP_NUM_THREADS": "1"},
            stdin=subprocess.DEVNULL,
            stdout=stream,
            stderr=subprocess.STDOUT,
            process_group=group,
        )
        try:
            while True:
                with suppress(subprocess.TimeoutExpired):
                    return child.wait(SECONDS_BETWEEN_LOOKS)
                raise_if_stopped()
        finally:
            if group and hasattr(os, "killpg"):
                os.killpg(group, _SIGKILL)
            else:
                child.terminate()
            child.wait()


@contextmanager
def _process_group() -> Iterator[int | None]:
    """A group for a program, since its executable may be a script with children. Windows has none."""
    if not hasattr(os, "killpg"):
        yield None
        return
    with subprocess.Popen(
        [sys.executable, "-I", "-S", "-c", _KEEPER], stdin=subprocess.PIPE, process_group=0
    ) as keeper:
        yield keeper.pid


def _says_out_of_memory(log: Path) -> bool:
    """A stack trace can follow the message, so the last lines are not enough."""
    with log.open(errors="replace") as stream:
        return any(map(_OUT_OF_MEMORY.search, stream))


def _last_lines(log: Path) -> str:
    with log.open(errors="replace") as stream:
        lines = deque((line.rstrip() for line in stream if line.strip()), LOG_LINES)
    return "\n".join(f"    {line[:300]}" for line in lines) or "    (empty)"
