"""Tables of fixed width, in which a cell's place on the line tells its column."""

import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable

# Fortran leaves no blank before a number that fills its field.
_JOINED = re.compile(
    r"(?<!\S)[-+]?\d+(?:\.\d+(?:[eE][-+]?\d+)?)?(?:-(?:\d*\.\d+(?:[eE][-+]?\d+)?|9{3,}))+(?!\S)"
)


def has_joined_numbers(text: str) -> bool:
    return bool(_JOINED.search(text))


def parted(text: str) -> str:
    """With a blank between numbers such as 21.5-999.9, if most lines have one length."""
    lines = text.split("\n")
    usual = Counter(len(line.rstrip()) for line in lines if re.match(r"\s*[-+.]?\d", line))

    def part(found: re.Match[str]) -> str:
        return re.sub(r"(?<=\d)-", " -", found[0])

    longest = max(usual, key=usual.__getitem__, default=0)
    if usual[longest] < 0.8 * usual.total():
        return text
    return "\n".join(_JOINED.sub(part, line) for line in lines)


def _ends(line: str) -> tuple[int, ...]:
    return tuple(word.end() for word in re.finditer(r"\S+", line))


def column_ends(lines: Iterable[str], width: int) -> tuple[int, ...]:
    """Where the cells of full rows end; empty unless they are padded to end at the same places."""
    full = [line for line in lines if len(line.split()) == width]
    counts = Counter(map(_ends, full))
    usual = max(counts, key=counts.__getitem__, default=())
    is_padded = any("  " in line.strip() for line in full)
    return usual if is_padded and counts[usual] >= max(0.9 * len(full), 2) else ()


def aligned_cells(line: str, ends: tuple[int, ...]) -> list[str] | None:
    """A row with blanks in place of some cells; None if it is out of line."""
    found = dict(zip(_ends(line), line.split(), strict=True))
    return [found.get(end, "") for end in ends] if found.keys() <= set(ends) else None


def aligned_names(line: str, ends: tuple[int, ...]) -> list[str] | None:
    """The words above each column; None if the line is a sentence or a title."""
    phrases = list(re.finditer(r"\S+(?: \S+)*", line))
    if not ends or len(phrases) < max(3, len(ends) / 2):
        return None
    # A name may start where its numbers do, and be longer.
    bounds = [end + 1 for end in ends[:-1]]
    places = [bisect_left(bounds, (x.start() + x.end()) / 2) for x in phrases]
    names = dict(zip(places, (x[0] for x in phrases), strict=True))
    return [names.get(k, "") for k in range(len(ends))] if len(names) == len(phrases) else None
