"""How results show in a notebook."""

import html
import numbers
from collections.abc import Iterable, Sequence
from typing import Any

_MOST_ROWS = 30


def html_table(
    title: str,
    header: Sequence[str],
    rows: Iterable[Sequence[object]],
    notes: Iterable[str] = (),
) -> str:
    """A small table for `_repr_html_`. All text is escaped, and a long table loses its middle."""
    body = list(rows)
    if len(body) > _MOST_ROWS:
        gap = [f"… {len(body) - 20} more rows", *[""] * (len(body[0]) - 1)]
        body = [*body[:10], gap, *body[-10:]]
    lines = [_line("th", header)] if header else []
    lines += [_line("td", row) for row in body]
    remarks = "".join(f"<p>{_text(note)}</p>" for note in notes)
    table = f"<table><caption>{_text(title)}</caption>{''.join(lines)}</table>"
    # Without these classes a notebook would typeset what stands between dollar signs.
    return f'<div class="tex2jax_ignore mathjax_ignore">{table}{remarks}</div>'


def html_ranges(title: str, **columns: Any) -> str:
    """The least and the greatest of each array that has values."""
    rows = [(name, x.min(), x.max()) for name, x in columns.items() if x is not None and x.size]
    return html_table(title, ("", "least", "greatest"), rows)


def _line(tag: str, cells: Sequence[object]) -> str:
    return f"<tr>{''.join(f'<{tag}>{_text(cell)}</{tag}>' for cell in cells)}</tr>"


def _text(value: object) -> str:
    is_fraction = isinstance(value, numbers.Real) and not isinstance(value, numbers.Integral)
    return html.escape(f"{value:.4g}" if is_fraction else str(value))
