"""Turns the bytes of a text table into rows of cells."""

import codecs
import csv
import itertools
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from germgrain._io.read.tables.cells import NUMBER, is_number, tidy

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_COMMENT = re.compile(r"\s*(?:#(?![A-Z/]+0?[!?]|N/?A\b)|%|//)+")
_WORD = re.compile(r'"([^"]*)"|(\S+(?: \d\d?:\d\d\S*)?)')


class Row(NamedTuple):
    line: int
    cells: list[str]
    is_comment: bool = False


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
        raise ValueError("it is neither text nor .npy, .npz, .xlsx, TIFF or PNG")
    return text


def split(text: str, delimiter: str | None, decimal: str | None) -> tuple[list[Row], str]:
    """The rows that are not empty, and the delimiter: " " for blanks, or "" for one column."""
    lines = re.split("\r*\n|[\r\x85\u2028\u2029]", text)
    if declared := re.fullmatch(r'"?sep=(.)"?\s*', lines[0], re.I):
        delimiter, lines[0] = delimiter or declared[1], ""
    plain = [line for line in lines if line.strip() and not _COMMENT.match(line)]
    if delimiter is None:
        delimiter = _guess_delimiter(plain, decimal)
    comments = []
    for i, line in enumerate(lines):
        if mark := _COMMENT.match(line):
            # A column may be named "#".
            body = line if line[mark.end() :][:1] == delimiter != " " else line[mark.end() :]
            comments.append(Row(i + 1, next(_cells([body.replace('"', "")], delimiter))[1], True))
            lines[i] = ""
    rows = [
        Row(line, cells)
        for line, cells in _cells(lines, delimiter)
        if any(cells) or (len(cells) == 1 and '"' in lines[line - 1])
    ]
    return sorted(rows + comments), delimiter


def _cells(lines: Sequence[str], delimiter: str) -> Iterator[tuple[int, list[str]]]:
    if delimiter == " ":
        for i, line in enumerate(lines, 1):
            yield i, [tidy(quoted or word) for quoted, word in _WORD.findall(line)]
        return
    reader, first = csv.reader(lines, delimiter=delimiter or "\0", skipinitialspace=True), 1
    for cells in reader:
        quotes = sum(line.count('"') for line in lines[first - 1 : reader.line_num])
        if reader.line_num > first and (quotes % 2 or reader.line_num > first + 10):
            raise ValueError(f"line {first} opens a quote that is not closed")
        yield first, [tidy(cell) for cell in cells]
        first = reader.line_num + 1


def _guess_delimiter(lines: list[str], decimal: str | None) -> str:
    sample = lines[len(lines) // 3 :: len(lines) // 300 + 1]
    bare = [re.sub(r'"[^"]*"', "q", line).strip(" ") for line in sample]

    def mostly(holds: Sequence[object]) -> bool:
        return sum(map(bool, holds)) > len(holds) / 2

    for mark in ";|\t":
        if mostly([mark in re.sub(r",\t|\t,", ",", line.strip()) for line in bare]):
            return mark
    if mostly(["," in line for line in bare]) and decimal != "," and _commas_split(lines, bare):
        return ","
    # A blank may also group thousands, but a reading as columns cannot pass for one series.
    has_blanks = [
        len(_WORD.findall(re.sub(r"(?<=\d)[\xa0\u202f](?=\d{3})", "", line))) > 1 for line in bare
    ]
    return " " if mostly(has_blanks) else ""


def _commas_split(lines: list[str], sample: list[str]) -> bool:
    """Whether commas part columns, and are not decimal marks."""
    words = [word for line in sample for word in tidy(line).split()]
    if sum(not NUMBER[","].fullmatch(word) for word in words if "," in word) > len(
        sample
    ) / 4 or any(", " in line for line in sample):
        return True
    if len(words) > 1.5 * len(sample) or not all("," in line for line in sample if is_number(line)):
        return False
    start = next((i for i, line in enumerate(lines) if NUMBER[","].fullmatch(tidy(line))), 0)
    pairs = [tidy(line).split(",") for line in sample if is_number(tidy(line))]
    if any(left == "-0" or re.match(r"0\d|.*[eE]", right) for left, right in pairs):
        return False
    if start > 0:
        return len(next(csv.reader([lines[start - 1]]))) > 1
    firsts = [line.partition(",")[0].strip() for line in lines[:50]]
    if all(first.isdigit() for first in firsts):
        steps = Counter(int(b) - int(a) for a, b in itertools.pairwise(firsts))
        if len(steps) == 1 and 0 not in steps:
            return True
    raise ValueError(
        f"a line such as {sample[0]!r} may be two columns or one number;"
        " choose --delimiter , or --decimal ,"
    )
