"""SQLite, set up so that a busy machine does not make it fail."""

import contextlib
import sqlite3
from collections.abc import Iterator
from pathlib import Path


@contextlib.contextmanager
def sqlite_url(path: Path) -> Iterator[str]:
    """A new database. By default readers block a writer, which gives up after five seconds."""
    # While one connection stays open, the others need not lock the file to tidy its log when they close.
    with contextlib.closing(sqlite3.connect(path)) as connection:
        connection.execute("PRAGMA journal_mode = WAL")
        connection.execute("SELECT * FROM sqlite_master").fetchall()
        yield f"sqlite:///{path}?isolation_level=IMMEDIATE&timeout=300"
