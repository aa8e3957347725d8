"""Finished chunks on disk, so that a study resumes after being killed.

The file is an SQLite database of plain NumPy arrays. Each is stored under a digest of its chunk, its
measure and the program's source, with a checksum, so a stale or damaged entry is computed again.
"""

import hashlib
import io
import sqlite3
import threading
from collections.abc import Callable
from functools import cache
from importlib.metadata import version
from pathlib import Path

import numpy as np

from mixtests.arrays import Floats
from mixtests.procedures.procedure import Measure
from mixtests.simulation.chunks import Chunk
from mixtests.simulation.engine import Compute

_COMPUTING_PARTS = ("kernels", "models", "fitting", "procedures", "simulation", "studies")


@cache
def source_digest(root: Path = Path(__file__).parents[1]) -> str:
    """The same on every system, whatever its line ends and its order of file names."""
    paths = sorted((path for part in _COMPUTING_PARTS for path in (root / part).rglob("*.py")), key=Path.as_posix)
    source = b"".join(path.read_bytes() for path in paths).replace(b"\r\n", b"\n")
    return hashlib.sha256(source + f"{np.__version__} {version('numba')}".encode()).hexdigest()


def _key(chunk: Chunk, measure: Measure) -> bytes:
    name = f"{measure.__module__}.{measure.__qualname__}" if hasattr(measure, "__qualname__") else repr(measure)
    return hashlib.sha256(f"{source_digest()} {chunk!r} {name}".encode()).digest()


class Checkpoint:
    """Wraps an engine's `compute`. If the file cannot be used, `warn` is told and the study goes on without it."""

    def __init__(self, path: Path, compute: Compute, warn: Callable[[str], None]) -> None:
        self.path, self._compute, self._warn = path, compute, warn
        self._lock = threading.Lock()
        self._database: sqlite3.Connection | None = None
        self.reused = 0
        try:
            self._open()
        except sqlite3.OperationalError as error:
            self._bypass(error)
        except sqlite3.DatabaseError:
            self._rebuild()

    def _open(self) -> None:
        self._database = sqlite3.connect(self.path, check_same_thread=False, isolation_level=None)
        self._database.execute("PRAGMA journal_mode = WAL")
        self._database.execute("PRAGMA synchronous = NORMAL")
        self._database.execute("CREATE TABLE IF NOT EXISTS chunks (key BLOB PRIMARY KEY, checksum BLOB, array BLOB)")

    def _bypass(self, error: Exception) -> None:
        self._warn(f"The checkpoint {self.path} cannot be used ({error}), so this run cannot be resumed.")
        self.close()

    def _rebuild(self) -> None:
        self._warn(f"The checkpoint {self.path} is damaged, and is started again.")
        try:
            self.remove()
            self._open()
        except (OSError, sqlite3.Error) as error:
            self._bypass(error)

    def _execute(self, statement: str, *values: bytes) -> tuple[object, object] | None:
        with self._lock:
            try:
                return self._database.execute(statement, values).fetchone() if self._database else None
            except sqlite3.OperationalError as error:
                self._bypass(error)
            except sqlite3.DatabaseError:
                self._rebuild()
        return None

    def _load(self, key: bytes) -> Floats | None:
        checksum, stored = self._execute("SELECT checksum, array FROM chunks WHERE key = ?", key) or (
            None,
            None,
        )
        if not isinstance(stored, bytes) or checksum != hashlib.sha256(key + stored).digest():
            return None
        return np.load(io.BytesIO(stored), allow_pickle=False)

    def _save(self, key: bytes, values: Floats) -> None:
        buffer = io.BytesIO()
        np.save(buffer, values, allow_pickle=False)
        stored = buffer.getvalue()
        self._execute(
            "INSERT OR REPLACE INTO chunks VALUES (?, ?, ?)",
            key,
            hashlib.sha256(key + stored).digest(),
            stored,
        )

    def __call__(self, chunk: Chunk, measures: tuple[Measure, ...]) -> list[Floats]:
        keys = {measure: _key(chunk, measure) for measure in measures}
        found = {measure: values for measure, key in keys.items() if (values := self._load(key)) is not None}
        if missing := tuple(measure for measure in measures if measure not in found):
            for measure, values in zip(missing, self._compute(chunk, missing), strict=True):
                self._save(keys[measure], values)
                found[measure] = values
        else:
            with self._lock:
                self.reused += 1
        return [found[measure] for measure in measures]

    def close(self) -> None:
        if self._database:
            self._database.close()
        self._database = None

    def remove(self) -> None:
        self.close()
        for ending in ("", "-wal", "-shm"):
            self.path.with_name(self.path.name + ending).unlink(missing_ok=True)
