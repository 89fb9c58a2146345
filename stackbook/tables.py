"""Rows of results as text and as HTML."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from html import escape
from typing import Any

Rows = Sequence[Mapping[str, Any]]


def _cells(rows: Rows) -> list[list[str]]:
    def cell(value: Any) -> str:
        return f"{round(value, 10) + 0.0:.5g}" if isinstance(value, float) else str(value)

    return [list(rows[0]), *([cell(value) for value in row.values()] for row in rows)]


def text_table(rows: Rows) -> str:
    """Align the rows in columns, under their keys."""
    cells = _cells(rows)
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join("  ".join(map(str.ljust, line, widths)).rstrip() for line in cells)


def html_table(rows: Rows) -> str:
    """Make an HTML table of the rows, under their keys."""
    head, *body = _cells(rows)

    def line(cells: list[str], tag: str) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"

    lines = "".join(line(cells, "td") for cells in body)
    return (
        f'<table class="dataframe"><thead>{line(head, "th")}</thead><tbody>{lines}</tbody></table>'
    )
