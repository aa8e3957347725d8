"""What parts the cells of a line: a character, blanks, or fixed positions."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import pairwise

from mixtests.data.files.choices import flags
from mixtests.data.files.vocabulary import NUMBER, SPACED_THOUSANDS, is_missing, is_value

_ONE_NUMBER_WITH_COMMA = re.compile(
    r"[-+<>≤≥]?(?:(?:\d+|\d{1,3}(?:[. ]\d{3})+),\d+(?:[eE][-+]?\d+)?|[1-9]\d{0,2}(?:,\d{3})+(?:\.\d+)?)"
    r"(?:[+*]| ?[^\W\d]+)?"
)
_WIDEST_FIXED = 2_000
_INK = re.compile(r"[^ ]")


def split(lines: Iterable[str], separator: str, **dialect: object) -> Iterator[list[str]]:
    if separator == " ":
        lines = (line.replace("\t", " ").strip(" \n") + "\n" for line in lines)
    return csv.reader(lines, delimiter=separator or "\x1f", skipinitialspace=True, **dialect)  # type: ignore[arg-type]


def _width(lines: list[str], separator: str) -> int:
    """The usual number of cells in lines that hold a value, or 1 if most of those are not split."""
    rows = [[cell.strip() for cell in next(split([line], separator), [])] for line in lines]
    widths = [len(row) for row in rows if any(map(is_value, row))] or [len(row) for row in rows]
    several = [width for width in widths if width > 1]
    return Counter(several).most_common(1)[0][0] if 2 * len(several) >= len(widths) > 0 and several else 1


def _fitness(lines: list[str], separator: str) -> tuple[bool, float]:
    """Whether it sets values apart in most lines, and the share of lines that it splits alike."""
    rows = [next(split([line], separator), []) for line in lines[:100]]
    with_values = sum(any(is_value(cell.strip()) for cell in row) for row in rows)
    return 2 * with_values > len(rows), round(Counter(map(len, rows)).most_common(1)[0][1] / len(rows), 1)


def _commas_in_numbers(lines: list[str], warnings: list[str]) -> bool:
    """Whether the commas in lines such as 12,5 belong to the numbers."""
    values = [line for line in lines if is_value(line)]
    with_comma = [line for line in values if "," in line]
    if 2 * len(values) < len(lines) or not all(map(_ONE_NUMBER_WITH_COMMA.fullmatch, with_comma)):
        return False
    first = lines.index(values[0])
    if len(with_comma) < len(values) or first:
        return not (first and "," in lines[first - 1] and len(with_comma) > 0.9 * len(values))
    before, after = zip(*(line.rsplit(",", 1) for line in values), strict=True)
    numbered = all(part.isdecimal() for part in before) and [int(part) - int(before[0]) for part in before] == list(
        range(len(before))
    )
    columns = numbered or set(after) <= {"0", "1"} or set(after) <= {"1", "2"}
    taken, other = ("two columns", "none") if columns else ("one number each", "comma")
    warnings.append(f"Lines such as {values[0]} are read as {taken}. If not, say so {flags(separator=other)}.")
    return not columns


def find_separator(lines: list[str], warnings: list[str]) -> str:
    lines = [line.strip(" ") for line in lines]
    spaced = [cell for line in lines for cell in line.split()]
    # Cells of free text may hold one of these too.
    found = [each for each in "\t;|" if any(each in line for line in lines) and _width(lines, each) > 1]
    if found and "," in lines[-1] and not any(_fitness(lines, each)[0] for each in found) and _fitness(lines, ",")[0]:
        found = []
    if found:
        separator = max(found, key=lambda each: _fitness(lines, each)) if len(found) > 1 else found[0]
        cells = [cell.strip() for line in lines for cell in line.split(separator)]
        mixed = separator == "\t" and all(map(is_value, spaced)) and not all(is_value(c) or not c for c in cells)
        return " " if mixed else separator
    values = [cell for cell in spaced if is_value(cell)]
    # "1,5 2,25 0,75": blanks separate, and each comma is a decimal one.
    blanks_first = (
        _width(lines, " ") > 1 and len(values) > 0.8 * len(spaced) and not any(c.endswith(",") for c in values)
    )
    blanks_first = blanks_first and all(cell.count(",") <= 1 for cell in values)
    if not blanks_first and _width(lines, ",") > 1:
        return "" if _commas_in_numbers(lines, warnings) else ","
    whole = [line for line in lines if is_value(line) or is_missing(line)]
    several = any(line not in whole and all(map(is_value, line.split())) for line in lines)
    if 2 * len(whole) > len(lines) and not (several and all(" " in line for line in whole)):
        if all(re.fullmatch(SPACED_THOUSANDS, line) for line in whole):
            warnings.append(
                f"Lines such as {whole[0]} are read as one number each. If that is wrong, set the separator "
                f"{flags(separator='space')}."
            )
        return ""
    return " " if _width(lines, " ") > 1 else ""


def cut(line: str, starts: list[int]) -> list[str]:
    """A line that does not keep to the columns, such as a title, stays whole."""
    if any(line[start - 1 : start].strip() for start in starts[1:]):
        return [line]
    return [line[start:end] for start, end in pairwise([*starts, None])]


def fixed_starts(lines: list[str]) -> list[int] | None:
    """Where each column starts, if the lines are aligned and their blanks alone would split them wrongly."""
    probe = [line for line in lines[:300] if line.strip(" -=")]
    padded = [i for i, line in enumerate(probe) if "  " in line.strip()]
    if len(padded) < max(3, len(probe) / 2) or any("\t" in line or len(line) > _WIDEST_FIXED for line in probe):
        return None
    probe = probe[padded[0] - (padded[0] > 0 and len(probe[padded[0] - 1]) >= len(probe[padded[0]]) - 2) :]
    if len({len(line.split()) for line in probe}) == 1:
        return None
    ink = 0  # A bit for each position at which some line has a character.
    for line in (*probe[: padded[-1] - padded[0] + 1], *(line for line in lines[300:] if "  " in line.strip())):
        ink |= int(_INK.sub("1", line[:_WIDEST_FIXED]).replace(" ", "0")[::-1], 2)
    spans = [each.span() for each in re.finditer("1+", f"{ink:b}"[::-1])]
    titled = not any(map(is_value, probe[0].split()))

    def cells(span: tuple[int, int]) -> list[str]:
        return [cell for line in probe[titled:] if (cell := line[slice(*span)].strip())]

    starts = [0]
    for before, after in pairwise(spans):
        whole = all(cells(each) and (not titled or probe[0][slice(*each)].strip()) for each in (before, after))
        both_values = all(cells(each) and all(map(is_value, cells(each))) for each in (before, after))
        if after[0] - before[1] > 1 or whole or both_values:  # Otherwise the one blank lies inside a name or a value.
            starts.append(after[0])
    rows = [cut(line, starts) for line in probe[titled:]]
    merged = sum(bool(re.fullmatch(f"{NUMBER}(?: +{NUMBER})+|.*\\S  +\\S.*", c.strip())) for row in rows for c in row)
    return starts if len(starts) > 1 and merged <= len(rows) / 10 else None
