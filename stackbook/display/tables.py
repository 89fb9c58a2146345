"""Small tables."""

import numbers
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from stackbook.display._output import BOOK_MIME, inline_html, is_static, publish


def table(rows: Iterable[Mapping[str, Any]], *, digits: int = 4) -> None:
    """Display a table.

    Parameters
    ----------
    rows : iterable of dict
        One dict a row, from column heading to value. A missing key or None leaves a blank.
        Strings may hold ``$mathematics$`` and backquoted code.
    digits : int
        Significant digits for floats.

    Examples
    --------
    >>> table([{"site": "harbour", "cover": 2 / 3}, {"site": "depot", "cover": 0.25}])
    site      cover
    harbour  0.6667
    depot      0.25
    """
    rows = list(rows)
    keys = list(dict.fromkeys(key for row in rows for key in row))
    if not keys:
        raise ValueError("rows must hold at least one dict with at least one column")
    cells = [[str(key) for key in keys]]
    cells += [[as_text(row.get(key), digits) for key in keys] for row in rows]
    numeric = [all(isinstance(row.get(key), numbers.Real | None) for row in rows) for key in keys]
    rich: dict[str, Any]
    if is_static():
        rich = {BOOK_MIME: {"kind": "table", "cells": cells, "numeric": numeric}}
    else:
        rich = {"text/html": _html(cells, numeric)}
    publish(_plain(cells, numeric), rich)


def as_text(value: Any, digits: int = 4) -> str:
    """Write a value briefly, and without the rounding noise that differs between machines.

    Examples
    --------
    >>> as_text(0.1 + 0.2), as_text(-1e-17), as_text(123456.7), as_text(np.array([1 / 3, 1]))
    ('0.3', '0', '123457', '(0.3333, 1)')
    """
    if value is None:
        return ""
    if isinstance(value, float | np.floating):
        number = round(float(value), 12) + 0.0
        text = f"{number:.{digits}g}"
        return f"{number:.0f}" if "e+" in text and abs(number) < 1e12 else text
    if isinstance(value, np.ndarray):
        return as_text(value.tolist(), digits)
    if isinstance(value, list | tuple):
        return f"({', '.join(as_text(item, digits) for item in value)})"
    return " ".join(str(value).split())


def _plain(cells: list[list[str]], numeric: list[bool]) -> str:
    widths = [max(map(len, column)) for column in zip(*cells)]
    formats = [f"{'>' if right else '<'}{width}" for right, width in zip(numeric, widths)]
    return "\n".join("  ".join(map(format, row, formats)).rstrip() for row in cells)


def _html(cells: list[list[str]], numeric: list[bool]) -> str:
    def line(row: list[str], tag: str) -> str:
        return "".join(
            f'<{tag} style="text-align: {"right" if right else "left"}">{inline_html(text)}</{tag}>'
            for text, right in zip(row, numeric)
        )

    body = "".join(f"<tr>{line(row, 'td')}</tr>" for row in cells[1:])
    return f"<table><thead><tr>{line(cells[0], 'th')}</tr></thead><tbody>{body}</tbody></table>"
