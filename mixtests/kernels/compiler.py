"""The one door to Numba: compiler flags, and a cache of compiled code that checks itself."""

import contextlib
import hashlib
import pickle
import sys
import uuid
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import caching, serialize

Function = TypeVar("Function", bound=Callable[..., Any])

# Sums may be reordered so that they vectorise. Infinities and NaN keep their meaning.
_FAST_MATH = {"reassoc", "contract", "nsz"}
_CHECKSUM_BYTES = 32

# Numba stamps a kernel with its own file alone, and would miss a change in a helper that it inlines.
_SOURCE_STAMP = hashlib.sha256(
    b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
    + f"{numba.__version__} {sys.version}".encode()
).digest()


class _CheckedFiles:
    """Stands in for Numba's cache files. A file that is stale or damaged counts as absent."""

    def __init__(self, folder: str, name: str) -> None:
        self._folder, self._name = Path(folder), name

    def _path(self, key: tuple[Any, ...]) -> Path:
        signature_and_processor = hashlib.sha256(repr(key[:2]).encode()).hexdigest()[:16]
        return self._folder / f"{self._name}.{signature_and_processor}.nbc"

    def load(self, key: tuple[Any, ...]) -> Any:
        try:
            stored = self._path(key).read_bytes()
        except OSError:
            return None
        checksum, body = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
        return pickle.loads(body) if checksum == hashlib.sha256(_SOURCE_STAMP + body).digest() else None

    def save(self, key: tuple[Any, ...], compiled: Any) -> None:
        body = serialize.dumps(compiled)
        draft = self._folder / f"{uuid.uuid4().hex}.tmp"
        try:
            draft.write_bytes(hashlib.sha256(_SOURCE_STAMP + body).digest() + body)
            draft.replace(self._path(key))
        finally:
            draft.unlink(missing_ok=True)

    def flush(self) -> None:
        for path in self._folder.glob(f"{self._name}.*.nbc"):
            path.unlink()


class _KernelCache(caching.FunctionCache):
    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        name = f"{function.__module__.rpartition('.')[2]}.{function.__name__}"
        self._cache_file = _CheckedFiles(self.cache_path, name)

    def save_overload(self, sig: Any, data: Any) -> None:
        with contextlib.suppress(OSError):  # A full or read-only disk costs a recompilation, no more.
            super().save_overload(sig, data)


def helper(function: Function) -> Function:
    """Compile a function that only kernels call."""
    options: dict[str, Any] = {
        "error_model": "numpy",
        "fastmath": _FAST_MATH,
        "no_cpython_wrapper": True,
        "no_cfunc_wrapper": True,
    }
    return cast(Function, numba.njit(**options)(function))


def kernel(function: Function) -> Function:
    """Compile a function on its first call, and keep the result for later launches.

    Kernels are serial: `parallel=True` aborts the process when two threads enter it at once
    under Numba's default threading layer.
    """
    dispatcher: Any = numba.njit(nogil=True, error_model="numpy", fastmath=_FAST_MATH)(function)
    with contextlib.suppress(RuntimeError):  # Raised when no cache folder is writable.
        dispatcher._cache = _KernelCache(function)
    return cast(Function, dispatcher)
