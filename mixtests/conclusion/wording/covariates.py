"""A covariate's value in words. Those of a change along the rows have names that no user gave them."""

import re

TREND = "(trend)"


def step_of(name: str) -> str | None:
    """What to call the step that this covariate marks, if it marks one."""
    found = re.fullmatch(r"\(step( \d+)?\)", name)
    return found and (f"step{found[1]}" if found[1] else "the step")


def is_along_the_rows(name: str) -> bool:
    return name == TREND or step_of(name) is not None


def value_in_words(name: str, value: object, joint: str = " = ") -> str:
    shown = f"{value:g}" if isinstance(value, float) else str(value)
    if (step := step_of(name)) and shown.removesuffix(".0") in ("0", "1"):
        return f"the rows {'before' if shown.startswith('0') else 'after'} {step}"
    return f"{'place along the rows' if name == TREND else name}{joint}{shown}"
