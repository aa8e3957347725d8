"""A cache of compiled code that checks itself.

It is built on private parts of Numba. Whatever goes wrong with them costs a compilation and one warning.
"""

import functools
import hashlib
import pickle
import subprocess
import sys
import time
import uuid
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba

_CHECKSUM_BYTES = 32

# Numba stamps a kernel with its own file alone, and would miss a change in a helper that it inlines.
_SOURCE_STAMP = hashlib.sha256(
    b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
    + f"{numba.__version__} {sys.version}".encode()
).digest()


def _checksum(key: tuple[Any, ...], body: bytes) -> bytes:
    # The whole key counts, so that a change in its layout cannot hand one signature the code of another.
    return hashlib.sha256(_SOURCE_STAMP + repr(key).encode() + body).digest()


def _read(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError:
        return b""


class _CheckedFiles:
    """Stands in for Numba's cache files. A file that is stale or damaged counts as absent."""

    def __init__(self, folder: str, name: str) -> None:
        self._folder, self._name = Path(folder), name
        self.filler: subprocess.Popen[bytes] | None = None  # A process that is compiling this kernel.

    @property
    def filled(self) -> bool:
        """Whether some signature has been compiled from today's source."""
        return any(_read(path).startswith(_SOURCE_STAMP) for path in self._folder.glob(f"{self._name}.*.nbc"))

    def _path(self, key: tuple[Any, ...]) -> Path:
        signature_and_processor = hashlib.sha256(repr(key[:2]).encode()).hexdigest()[:16]
        return self._folder / f"{self._name}.{signature_and_processor}.nbc"

    def load(self, key: tuple[Any, ...]) -> Any:
        while self.filler and self.filler.poll() is None and not self.filled:
            time.sleep(0.05)
        stored = _read(self._path(key)).removeprefix(_SOURCE_STAMP)
        checksum, body = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
        return pickle.loads(body) if checksum == _checksum(key, body) else None

    def save(self, key: tuple[Any, ...], compiled: Any) -> None:
        from numba.core import serialize

        body = serialize.dumps(compiled)
        draft = self._folder / f"{uuid.uuid4().hex}.tmp"
        try:
            draft.write_bytes(_SOURCE_STAMP + _checksum(key, body) + body)
            draft.replace(self._path(key))
        finally:
            draft.unlink(missing_ok=True)

    def flush(self) -> None:
        for path in self._folder.glob(f"{self._name}.*.nbc"):
            path.unlink()


@functools.cache
def _warn_once() -> None:
    warnings.warn(
        f"mixtests cannot keep its compiled code with Numba {numba.__version__}, so every launch compiles again. "
        "Results are not affected. Upgrade mixtests, or install an earlier Numba.",
        stacklevel=1,
    )


def _forgiving(method: Callable[..., Any]) -> Callable[..., Any]:
    def call(*arguments: Any, **keywords: Any) -> Any:
        try:
            return method(*arguments, **keywords)
        except OSError:  # A full or read-only disk is no fault of Numba's.
            return None
        except Exception:
            _warn_once()
            return None

    return call


def _replace(owner: object, name: str, value: object) -> None:
    """Assigning to a name that Numba no longer has would succeed, and do nothing."""
    getattr(owner, name)
    setattr(owner, name, value)


def files_of(dispatcher: object) -> _CheckedFiles | None:
    files = getattr(getattr(dispatcher, "_cache", None), "_cache_file", None)
    return files if isinstance(files, _CheckedFiles) else None


def attach(dispatcher: object, function: Callable[..., Any], lean: bool = False) -> None:
    """Give the dispatcher of `function` the checked cache, or leave it with none.

    `lean` code is loaded without first importing all of Numba's compiler, which takes most of a second.
    """
    try:
        from numba.core.caching import FunctionCache

        cache = FunctionCache(function)
        name = f"{function.__module__.rpartition('.')[2]}.{function.__name__}"
        _replace(cache, "_cache_file", _CheckedFiles(cache.cache_path, name))
        if lean:
            _replace(cache, "load_overload", cache._load_overload)
        for method in ("load_overload", "save_overload"):
            setattr(cache, method, _forgiving(getattr(cache, method)))
        _replace(dispatcher, "_cache", cache)
    except RuntimeError:  # No cache folder is writable.
        return
    except Exception:
        _warn_once()
