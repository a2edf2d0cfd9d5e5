"""Turns the bytes of a text table into rows of cells."""

import codecs
import csv
import itertools
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from germgrain._io.read.tables.cells import CURRENCY, NUMBER, is_number, tidy

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_COMMENT = re.compile(r"\s*(?:#(?![A-Z/]+0?[!?]|N/?A\b)|%|//)+")
# PM, a currency and a per cent sign stay with their neighbour.
_WORD = re.compile(
    r'"([^"]*)"|((?:[-(]?[$€£¥] +)?\S+(?: [AP]M\b|(?<=No) Data\b| [%€](?!\S)(?! [-\d]))?)'
)


class Row(NamedTuple):
    line: int
    cells: list[str]


def decode(content: bytes, encoding: str | None) -> str:
    """What is not Unicode is read as Windows-1252: code pages agree on digits and delimiters."""
    encoding = encoding or next((name for mark, name in _MARKS if content.startswith(mark)), None)
    head = content[:4096]
    if encoding is None and head.count(0) > len(head) / 3:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = content.decode(encoding or "utf-8")
    except LookupError:
        raise ValueError(f"--encoding must name a text encoding, got {encoding!r}") from None
    except UnicodeDecodeError as error:
        if encoding:
            raise ValueError(
                f"it is not valid {encoding}: {error.reason} at byte {error.start}"
            ) from None
        text = content.decode("cp1252", "replace")
    text = text.replace("\ufeff", "").rstrip("\0\x1a")
    if "\0" in text:
        raise ValueError("it is neither text nor a known format; for bare numbers give --raw")
    return text


class Numbered:
    """A text's lines by number. They are made when asked for, as a list of all is slow to fill."""

    def __init__(self, text: str) -> None:
        self._bytes = text.encode(errors="replace")
        ends = np.flatnonzero(np.frombuffer(self._bytes, np.uint8) == ord("\n"))
        self._ends = np.concatenate([[-1], ends, [len(self._bytes)]])

    def __len__(self) -> int:
        return len(self._ends) - 1

    def __getitem__(self, i: int) -> str:
        return self._text(i, i + 1)

    def __iter__(self) -> Iterator[str]:
        return self.between(0, len(self))

    def between(self, first: int, stop: int) -> Iterator[str]:
        count = 2**15 * len(self) // (len(self._bytes) + 1) + 1
        pieces = (self._text(i, min(i + count, stop)) for i in range(first, stop, count))
        return itertools.chain.from_iterable(piece.split("\n") for piece in pieces)

    def _text(self, first: int, stop: int) -> str:
        return self._bytes[self._ends[first] + 1 : self._ends[stop]].decode()


def plain_lines(text: str) -> str:
    """With one kind of line end. A quoted cell over several lines moves to the first of them."""
    if "\r" in text:
        text = (
            re.sub("\r+\n", "\n", text) if "\r\r\n" in text[:9999] else text.replace("\r\n", "\n")
        )
    for mark in "\r\x85\u2028\u2029":
        if mark in text:
            text = text.replace(mark, "\n")
    if '"' not in text:
        return text
    lines = text.split("\n", text.count("\n", 0, text.rindex('"')) + 1)
    for i in [i for i, line in enumerate(lines) if line.count('"') % 2]:
        if is_comment(lines[i]) or not re.search(r'(?:^|[,;|\t]) *"(?:[^"]|"")*$', lines[i]):
            continue
        last = next((k for k, x in enumerate(lines[i + 1 : i + 11], i + 1) if x.count('"') % 2), 0)
        if not last:
            raise ValueError(f"line {i + 1} opens a quote that is not closed")
        lines[i : last + 1] = [" ".join(lines[i : last + 1])] + [""] * (last - i)
    return "\n".join(lines)


def is_comment(line: str) -> bool:
    return bool(_COMMENT.match(line))


class Lines:
    """Lines that are cut into cells when asked for, as most never need to be.

    The delimiter is " " for blanks, and "" for one column.
    """

    def __init__(self, text: str, delimiter: str | None, decimal: str | None) -> None:
        self.lines = lines = Numbered(text)
        self._sample = _spread(lines)
        if delimiter is None:
            delimiter = _guess_delimiter(lines, [lines[i] for i in self._sample], decimal)
        self.delimiter = delimiter

    def cut(self, line: str) -> list[str]:
        if self.delimiter == " ":
            return [tidy(quoted or word) for quoted, word in _WORD.findall(line)]
        if '"' not in line:
            return list(map(tidy, line.split(self.delimiter or "\0")))
        reader = csv.reader([line], delimiter=self.delimiter or "\0", skipinitialspace=True)
        return list(map(tidy, next(reader)))

    def rows(self, indices: Iterable[int]) -> Iterator[Row]:
        """Those of these lines that are neither empty nor comments."""
        for i in indices:
            if (line := self.lines[i]) and not is_comment(line):
                cells = self.cut(line)
                if any(cells) or (len(cells) == 1 and '"' in line):
                    yield Row(i + 1, cells)

    def sample(self) -> list[list[str]]:
        """Rows from all over the last two thirds."""
        return [row.cells for row in self.rows(self._sample)]

    def sample_lines(self) -> list[str]:
        return [self.lines[i] for i in self._sample]

    def uncommented(self, i: int) -> str:
        line = self.lines[i]
        mark = _COMMENT.match(line)
        # A column may be named "#".
        if not mark or line[mark.end() :][:1] == self.delimiter != " ":
            return line
        return " " * mark.end() + line[mark.end() :].replace('"', "")


def _spread(lines: Numbered) -> list[int]:
    def plain(indices: Iterable[int]) -> list[int]:
        return [i for i in indices if lines[i].strip() and not is_comment(lines[i])]

    stride = len(lines) // 400 + 1
    found = plain(range(0, len(lines), stride | 1))
    if len(found) < 50:
        found = plain(range(len(lines)))
    found = found[len(found) // 3 :]
    size = sum(len(lines[i]) for i in found)
    return found[:: max(1, len(found) // 200, min(size // 20_000, len(found) // 3))]


def _guess_delimiter(lines: Numbered, sample: list[str], decimal: str | None) -> str:
    bare = [re.sub(r'"[^"]*"', "q", line[:2000]).strip(" ") for line in sample]

    def mostly(holds: Sequence[object]) -> bool:
        return sum(map(bool, holds)) > len(holds) / 2

    for mark in ";|\t":
        is_there = mostly([mark in re.sub(r",\t|\t,", ",", line) for line in bare])
        if is_there and not (mark == "\t" and mostly(list(map(_is_padded, bare)))):
            return mark
    bare = list(map(_unsigned, bare))
    if mostly(["," in line for line in bare]) and decimal != "," and _commas_split(lines, bare):
        return ","
    # A blank may also group thousands, but a reading as columns cannot pass for one series.
    has_blanks = [
        len(_WORD.findall(re.sub(r"(?<=\d)[\xa0\u202f](?=\d{3})", "", line))) > 1 for line in bare
    ]
    return " " if mostly(has_blanks) else ""


def _is_padded(line: str) -> bool:
    """Whether its tabs only indent or end it, and something else parts its cells."""
    return "\t" not in line.strip() and bool(re.search(r"[, ]", line.strip()))


def _unsigned(line: str) -> str:
    return re.sub(rf"\s?(?:{CURRENCY}|%)\s*|[()]", "", line)


def _commas_split(lines: Numbered, sample: list[str]) -> bool:
    """Whether commas part columns, and are neither decimal marks nor between thousands."""
    words = [word for line in sample for word in tidy(line).split()]
    if any(", " in line for line in sample):
        return True
    if sum(not is_number(word) for word in words if "," in word) > len(sample) / 4:
        return True
    if len(words) > 1.5 * len(sample) or not all("," in line for line in sample if is_number(line)):
        return False
    plain = (line for line in lines if line.strip() and not is_comment(line))
    head = [tidy(_unsigned(line)) for line in itertools.islice(plain, 200)]
    start = next((i for i, line in enumerate(head) if is_number(line)), 0)
    pairs = [tidy(line).split(",")[:2] for line in sample if is_number(tidy(line))]
    if any(left == "-0" or re.match(r"0\d|.*[eE]", right) for left, right in pairs):
        return False
    if start > 0:
        return len(next(csv.reader([head[start - 1]]), [])) > 1
    firsts = [line.partition(",")[0].strip() for line in head[:50]]
    if all(first.isdecimal() for first in firsts):
        steps = Counter(int(b) - int(a) for a, b in itertools.pairwise(firsts))
        if len(steps) == 1 and 0 not in steps:
            return True
    other = "--decimal ," if NUMBER[","].fullmatch(tidy(sample[0])) else "--delimiter none"
    raise ValueError(
        f"a line such as {sample[0]!r} may be two columns or one number;"
        f" choose --delimiter , or {other}"
    )
