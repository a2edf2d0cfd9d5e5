"""Reads one step of a LAMMPS or LIGGGHTS dump."""

import re
from dataclasses import replace
from typing import BinaryIO, NamedTuple

import numpy as np

from germgrain._io.read.source import MOST_TABLE_BYTES, require_size
from germgrain._io.read.tables.table import Table
from germgrain._support.checks import Array, shown

_MARK = b"ITEM: TIMESTEP"
_PIECE = 2**22


class Box(NamedTuple):
    origin: Array
    edges: Array
    """A row for each edge."""
    is_periodic: tuple[bool, ...]


def is_dump(stream: BinaryIO) -> bool:
    head = stream.read(64)
    stream.seek(0)
    return head.removeprefix(b"\xef\xbb\xbf").lstrip().startswith(b"ITEM: ")


def read_dump(stream: BinaryIO, step: str | None) -> tuple[Table, Box]:
    """The atoms of that step, by default the last, with columns x, y, z in the box's units."""
    steps = _find_steps(stream)
    numbers = [number for number, _, _ in steps]
    wanted = {None: numbers[-1], "last": numbers[-1], "first": numbers[0]}.get(step, step)
    if wanted not in numbers:
        listed = numbers if len(numbers) < 9 else [*numbers[:4], "...", *numbers[-3:]]
        raise ValueError(f"--step must be first, last or one of {', '.join(listed)}, got {step!r}")
    # A restarted run writes a step twice, and the later one counts.
    at = len(numbers) - 1 - numbers[::-1].index(wanted)
    _, start, line = steps[at]
    stop = steps[at + 1][1] if at + 1 < len(steps) else stream.seek(0, 2)
    require_size(stop - start, MOST_TABLE_BYTES, "one step of a dump")
    stream.seek(start)
    text = stream.read(stop - start).decode(errors="replace").replace("\xa0", " ")
    table, box = _read_step(text if "\n" in text else text.replace("\r", "\n"), line, str(wanted))
    others = f", and left out its {len(steps) - 1} other steps" if len(steps) > 1 else ""
    table.notes.append(f"used step {wanted} of the dump{others}")
    return _with_places(table, box), box


def _find_steps(stream: BinaryIO) -> list[tuple[str, int, int]]:
    """Each step's number, first byte and first line. Only a piece is in memory at a time."""
    steps, offset, line = [], 0, 1
    while piece := stream.read(_PIECE):
        piece += stream.readline(1024)
        if _MARK in piece[-len(_MARK) - 9 :]:
            piece += stream.readline(1024)
        counted = 0
        for found in re.finditer(_MARK + rb"\s+(\d+)", piece):
            line += piece.count(b"\n", counted, found.start())
            counted = found.start()
            steps.append((found[1].decode(), offset + counted, line))
        more = stream.read(1)
        stream.seek(-len(more), 1)
        offset, line = offset + len(piece), line + (piece.count(b"\n", counted) if more else 0)
    if not steps:
        raise ValueError("it is a dump without ITEM: TIMESTEP")
    return steps


def _read_step(text: str, first_line: int, step: str) -> tuple[Table, Box]:
    advice = "choose another with --step"
    found = re.search(
        r"ITEM: NUMBER OF ATOMS\s+(\d+)\s+ITEM: BOX BOUNDS([^\n]*)\n((?:[^\n]*\n){3})"
        r"ITEM: ATOMS([^\n]*)\n",
        text[:4096],
    )
    if not found:
        raise ValueError(f"step {step} has no whole header of atoms, box and columns; {advice}")
    count, names = int(found[1]), found[4].split()
    stop = text.find("ITEM:", found.end())
    lines = text[found.end() : stop if stop > 0 else None].rstrip().splitlines()
    if len(lines) != count or not count:
        raise ValueError(
            f"step {step} must have {count or 'some'} atoms, got {len(lines)}; {advice}"
        )
    first_line += text.count("\n", 0, found.end())
    names = names or ["id", "type", "xs", "ys", "zs"]  # Old versions do not say.
    words = lines[0].split()
    is_text = [
        name == "element" or word[:1].isalpha() for name, word in zip(names, words, strict=False)
    ]
    types = [(str(k), "O" if word else "f8") for k, word in enumerate(is_text)]
    try:
        if len(words) != len(names):
            raise ValueError
        rows = np.loadtxt(lines, dtype=types, comments=None, ndmin=1)
    except ValueError:
        odd = (i for i, x in enumerate(lines) if not _is_atom(x.split(), names, is_text))
        i = next(odd, 0)
        raise ValueError(
            f"line {first_line + i} must have the {len(names)} values {' '.join(names)},"
            f" got {shown(lines[i])}"
        ) from None
    kinds = ["text" if word else "number" for word in is_text]
    table = Table(
        [rows[k] for k, _ in types], kinds, names, range(first_line, first_line + len(rows))
    )
    if not text[-1].isspace():
        table.notes.append("its last line has no end, so its last number may be cut short")
    return table, _box(found[2].split(), found[3])


def _is_atom(words: list[str], names: list[str], is_text: list[bool]) -> bool:
    numbers = (word for word, skip in zip(words, is_text, strict=False) if not skip)
    return len(words) == len(names) and all(
        re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", x, re.I) for x in numbers
    )


def _box(words: list[str], text: str) -> Box:
    count = 4 if "abc" in words else 3 if "xy" in words else 2
    try:
        rows = np.array(text.split(), dtype=float).reshape(3, count)
    except ValueError:
        raise ValueError(
            f"its box must have 3 rows of {count} numbers, got {shown(text)}"
        ) from None
    flags = [word for word in words if re.fullmatch(r"[pfsm]{2}", word)]
    is_periodic = tuple(flag == "pp" for flag in flags) if len(flags) == 3 else (False,) * 3
    if count == 4:
        return Box(rows[:, 3], rows[:, :3], is_periodic)
    # A tilted box is written as the upright one around it.
    xy, xz, yz = rows[:, 2] if count == 3 else (0, 0, 0)
    low = rows[:, 0] - [min(0, xy, xz, xy + xz), min(0, yz), 0]
    high = rows[:, 1] - [max(0, xy, xz, xy + xz), max(0, yz), 0]
    return Box(
        low, np.diag(high - low) + np.array([[0, 0, 0], [xy, 0, 0], [xz, yz, 0]]), is_periodic
    )


def _with_places(table: Table, box: Box) -> Table:
    """Scaled coordinates are fractions of the box's edges; unwrapped ones may have left it."""
    for suffix in ("", "s", "u", "su"):
        columns = [table.names.index(x + suffix) for x in "xyz" if x + suffix in table.names]
        if "x" + suffix in table.names and "y" + suffix in table.names:
            break
    else:
        return table
    if not suffix:
        return table
    count = len(columns)
    origin, edges = box.origin[:count], box.edges[:count, :count]
    places = np.stack([table.numbers(k) for k in columns], axis=1)
    if not np.abs(np.linalg.det(edges)) > 0:
        raise ValueError(f"its box must have a volume, got the edges {edges.tolist()}")
    fractions = places if "s" in suffix else (places - origin) @ np.linalg.inv(edges)
    turns = np.floor(fractions) * box.is_periodic[:count] * ("u" in suffix)
    places = (origin + fractions @ edges if "s" in suffix else places) - turns @ edges
    stored, names = list(table.stored), list(table.names)
    for k, name, column in zip(columns, "xyz", places.T, strict=False):
        stored[k], names[k] = column, name
    done = ["scaled by the box"] * ("s" in suffix) + ["wrapped into the box"] * ("u" in suffix)
    table.notes.append(
        f"x, y{', z' * (count > 2)} are {table.labels(columns)}, {' and '.join(done)}"
    )
    return replace(table, stored=stored, names=names)
