"""How a result reaches its figures and its wording, which are made in the layers above it.

A result's method calls one of these with itself. The layer that does the work registers for the result's class, as in
`@dispatch.figure.register`, and `mixtests/__init__.py` imports that layer.
"""

from functools import singledispatch
from typing import Any

from plotly.graph_objects import Figure


@singledispatch
def figure(result: object, *settings: Any) -> Figure:
    """What `result.plot(*settings)` returns."""
    raise NotImplementedError(f"No figure is registered for {type(result).__name__}.")


@singledispatch
def explanation(evidence: object) -> Any:
    """Of the class that suits the sample's ends."""
    raise NotImplementedError(f"No explanation is registered for {type(evidence).__name__}.")


@singledispatch
def assumptions(result: object) -> list[str]:
    raise NotImplementedError(f"No assumptions are registered for {type(result).__name__}.")


@singledispatch
def warnings(result: object) -> list[str]:
    raise NotImplementedError(f"No warnings are registered for {type(result).__name__}.")
