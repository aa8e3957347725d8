"""One part of an analysis, as every renderer takes it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from mixtests.display import Block


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]  # Paragraphs, and tables of text.
    warnings: Sequence[str] = ()
    facts: Callable[[], dict[str, Any]] = dict  # For the JSON.
    downloads: dict[str, Callable[[], pd.DataFrame]] = field(default_factory=dict)
    brief: Sequence[Block] | None = None  # What a short account has in place of the blocks.
    key: str = ""
