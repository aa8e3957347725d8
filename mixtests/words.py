"""Numbers and lists as a sentence holds them."""

import math
from collections.abc import Sequence

import numpy as np


def listed(words: Sequence[str], joint: str = "and") -> str:
    return f" {joint} ".join([", ".join(words[:-1]), words[-1]] if len(words) > 1 else words)


def format_number(value: float) -> str:
    return "∞" if math.isinf(value) else f"{value:,.0f}" if 999.5 <= value < 1e9 else f"{value:.3g}"


def format_statistic(value: float) -> str:
    """A likelihood ratio can run to hundreds of digits, or overflow. Its size then says no more than this."""
    return "over 1e+09" if value > 1e9 else f"{value:.4g}"


def format_p(p_value: float) -> str:
    return f"{p_value:.2f}" if p_value >= 0.1 else np.format_float_positional(p_value, 2, fractional=False, trim="-")


def p_in_words(p_value: float) -> str:
    """For a p-value from a large-sample law, whose far tail is not to be trusted."""
    return "p < 0.0001" if p_value < 1e-4 else f"p = {format_p(p_value)}"


def format_share(share: float) -> str:
    return "under 1%" if share < 0.005 else "over 99%" if share >= 0.995 else f"{share:.0%}"


def format_percent(share: float) -> str:
    """To a tenth of a point, or finer where that would show a share near 0 or 1 as none or all."""
    gap = 100 * min(share, 1 - share)
    return f"{share:.{1 if gap >= 0.1 else min(1 - math.floor(math.log10(gap)), 5) if gap > 5e-6 else 0}%}"


def in_words(count: int) -> str:
    return ("no", "one", "two", "three", "four", "five", "six")[count] if count < 7 else f"{count:,}"


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]
