"""Compile the largest kernels on other cores, while the program that will need them is still starting.

Numba compiles one function at a time, so another core needs another process. It leaves its work in the cache.
"""

import atexit
import subprocess
from collections.abc import Callable

import numpy as np

from mixtests import processes
from mixtests.kernels import any_model, cache, em, newton, quadrature


def _floats(dimensions: int) -> np.ndarray:
    return np.zeros((0,) * dimensions)


def _integers(dimensions: int) -> np.ndarray:
    return np.zeros((0,) * dimensions, np.int64)


def for_models() -> None:
    """Like `for_tests`, calls with the usual types and nothing to do."""
    layout = _integers(2), _integers(2), np.zeros((1, 4), np.int64), _integers(2), _integers(3)
    any_model.advance(
        _floats(2), _floats(2), *layout, _floats(5), _floats(2), _floats(3), _floats(3), _floats(2), 0, 0.0
    )


def for_tests() -> None:
    quadrature.compress(np.ones((1, 1)), _floats(2), _floats(2), 2.0, 0.0)
    newton.climb(_floats(3), _integers(1), _floats(3), np.zeros(0, bool), 0.0, None, None, False)
    em.advance(_floats(3), _integers(1), _floats(3), (0.0, 0.0), 0, 0.0, 0, 0, 0.0, _floats(2))


_JOBS: dict[Callable[[], None], tuple[object, ...]] = {
    for_models: (any_model._advance,),
    for_tests: (quadrature._compress, newton._climb, em._advance),
}


def compile_ahead(spare_cores: int) -> None:
    """Returns at once. A call to one of these kernels then waits for the child, and not for the compiler."""
    for job, kernels in list(_JOBS.items())[:spare_cores]:
        if awaited := [files for files in map(cache.files_of, kernels) if files and not (files.filled or files.filler)]:
            command = processes.python_command(
                f"import gc; gc.disable(); from mixtests.kernels import ahead; ahead.{job.__name__}()"
            )
            quiet = subprocess.DEVNULL
            try:
                child = subprocess.Popen(command, env=processes.environment(), stdin=quiet, stdout=quiet, stderr=quiet)
            except OSError:  # The parent compiles for itself, as it does if the child fails.
                return
            atexit.register(child.kill)
            for files in awaited:
                files.filler = child
