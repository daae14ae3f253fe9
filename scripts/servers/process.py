"""Start a server, wait for it, and stop it whatever happens."""

import contextlib
import os
import signal
import socket
import subprocess
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import requests

HOST = "127.0.0.1"
START_SECONDS = 1200


def free_port() -> int:
    with socket.create_server((HOST, 0)) as probe:
        return probe.getsockname()[1]


def answers(url: str) -> bool:
    try:
        return requests.get(f"{url}/api/version", timeout=10).ok
    except requests.RequestException:
        return False


@contextlib.contextmanager
def running(command: list[str], log: Path, variables: dict[str, str], ready: Callable[[], bool]) -> Iterator[None]:
    """Run the command in its log's folder, from when it is ready until the block ends."""
    # Without this, being terminated would skip the clean-up below.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with log.open("w") as output:
        process = subprocess.Popen(
            command,
            cwd=log.parent,
            env=os.environ | variables,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=subprocess.STDOUT,
            start_new_session=True,
        )
    try:
        deadline = time.monotonic() + START_SECONDS
        while not ready():
            if process.poll() is not None or time.monotonic() > deadline:
                raise RuntimeError(f"{command[0]} did not start. {log} ends:\n{log.read_text()[-3000:]}")
            time.sleep(0.5)
        yield
    finally:
        _stop(process)


def _stop(process: subprocess.Popen) -> None:
    process.terminate()
    try:
        with contextlib.suppress(subprocess.TimeoutExpired):
            process.wait(10)
    finally:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()
