"""How a result reaches its figures and its wording, which are made in the layers above it.

A result's method calls one of these with itself. The layer that does the work registers for the result's class, as in
`@dispatch.figure.register`, and `mixtests.interface` imports that layer.
"""

import importlib
from functools import singledispatch
from typing import Any


def _dispatcher(what: str) -> Any:
    def unregistered(result: object, *settings: Any) -> Any:
        importlib.import_module("mixtests.interface")  # A program that imports a module by its path has not yet.
        if (found := generic.dispatch(type(result))) is unregistered:
            raise NotImplementedError(f"Nothing is registered for the {what} of {type(result).__name__}.")
        return found(result, *settings)

    generic = singledispatch(unregistered)
    return generic


figure = _dispatcher("figure")  # What `result.plot(*settings)` returns.
explanation = _dispatcher("explanation")  # From evidence, of the class that suits the sample's ends.
assumptions = _dispatcher("assumptions")
warnings = _dispatcher("warnings")
