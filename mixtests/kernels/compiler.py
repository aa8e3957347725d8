"""The one door to Numba's compiler, with the flags that every kernel shares.

Compiled code allocates nothing and returns no array: a Python function beside each kernel hands it what it needs.
So it counts no references, which saves much of the compiler's work and a little of its own.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

from mixtests import waiting
from mixtests.kernels import cache

Function = TypeVar("Function", bound=Callable[..., Any])

_LEAN = (0, 62) <= numba.version_info.short <= (0, 68)
# Sums may be reordered so that they vectorise. Infinities and NaN keep their meaning.
_FLAGS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"reassoc", "contract", "nsz"}}
_FLAGS |= {"no_cfunc_wrapper": True, "_nrt": False}
if _LEAN:
    from mixtests.kernels.pipeline import Lean

    _FLAGS |= {"pipeline_class": Lean}


def helper(function: Function) -> Function:
    """Compile a function that only kernels call.

    Under `njit` it would be compiled once more for each constant, such as a counter's first 0, that it is given.
    """
    return cast(Function, register_jitable(no_cpython_wrapper=True, **_FLAGS)(function))


def kernel(function: Function) -> Function:
    """Compile a function on its first call, and keep the result for later launches.

    Kernels are serial: `parallel=True` aborts the process when two threads enter it at once
    under Numba's default threading layer.
    """
    dispatcher = numba.njit(nogil=True, **_FLAGS)(function)
    preparing = waiting.doing("preparing its compiled code, which is slow on first use only")
    dispatcher.compile = preparing(dispatcher.compile)
    cache.attach(dispatcher, function, _LEAN)
    return cast(Function, dispatcher)
