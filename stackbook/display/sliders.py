"""One drawing function, as a live slider in a notebook and as frames on the static site."""

import functools
from collections.abc import Callable, Iterable
from typing import Any

from matplotlib.figure import Figure

from stackbook.display._output import BOOK_MIME, inline_html, is_static, publish
from stackbook.display.figures import encode, image_html, one_line, still, take_figure
from stackbook.display.tables import as_text


def explore(
    draw: Callable[[Any], Any],
    values: Iterable[Any],
    *,
    label: str,
    caption: str,
    alt: str,
    start: Any = None,
) -> None:
    """Display a figure with a slider that redraws it.

    In a notebook the slider calls ``draw``. The book's site draws every frame in advance, and
    its PDF shows the frame at ``start``.

    Parameters
    ----------
    draw : callable
        Takes one of ``values`` and returns a Figure, or Axes. It must depend on nothing that
        later cells change, and should do no long computation.
    values : iterable
        The slider's positions, two or more: numbers or strings.
    label : str
        The slider's name, in plain text.
    caption, alt : str
        As for `show`.
    start : optional
        The position shown first, one of ``values``. By default the first.
    """
    label, caption, alt = (
        one_line(label, "label"),
        one_line(caption, "caption"),
        one_line(alt, "alt"),
    )
    positions = list(values)
    if len(positions) < 2:
        raise ValueError("values must hold at least two positions for the slider")
    first = 0 if start is None else _index(start, positions)
    for digits in range(4, 13):  # as few digits as tell the positions apart
        names = [_name(value, digits) for value in positions]
        if len(set(names)) == len({_name(value, 12) for value in positions}):
            break

    def figure_at(index: int) -> Figure:
        return take_figure(draw(positions[index]))

    if is_static():
        slider = {"label": label, "names": names, "start": first, "frames": []}
        rich = {BOOK_MIME: _precomputed(figure_at, slider, caption, alt)}
    else:
        rich = _live(figure_at, names, first, label, caption, alt)
    publish(f"Figure with a slider for {label}: {caption}", rich)


def _name(value: Any, digits: int) -> str:
    """Name a position. Unlike a table, a slider may mean a tiny power of ten."""
    tiny = isinstance(value, float) and 0 < abs(value) < 1e-9
    return f"{value:.1g}" if tiny and f"{value:.4g}" == f"{value:.1g}" else as_text(value, digits)


def _index(start: Any, positions: list[Any]) -> int:
    """Find ``start`` up to rounding: 0.3 is a position of ``np.arange(5) * 0.1``."""
    names = [_name(value, 12) for value in positions]
    if _name(start, 12) not in names:
        raise ValueError(f"start must be one of values ({', '.join(names)}), not {start!r}")
    return names.index(_name(start, 12))


def _precomputed(
    figure_at: Callable[[int], Figure], slider: dict[str, Any], caption: str, alt: str
) -> dict[str, Any]:
    for index in range(len(slider["names"])):
        figure = figure_at(index)
        slider["frames"].append(encode(figure, "webp", dpi=140, quality=85, method=2))
        if index == slider["start"]:
            description = still(figure, caption, alt)
    return {**description, "slider": slider}


def _live(
    figure_at: Callable[[int], Figure],
    names: list[str],
    first: int,
    label: str,
    caption: str,
    alt: str,
) -> dict[str, Any]:
    import ipywidgets as widgets

    @functools.cache
    def frame(index: int) -> str:
        return image_html(figure_at(index), f"{alt} Shown for {label}: {names[index]}.", dpi=110)

    # Drawing only where a drag ends keeps the kernel from falling behind the reader's hand.
    slider = widgets.SelectionSlider(
        options=[(name, index) for index, name in enumerate(names)],
        value=first,
        description=label,
        continuous_update=False,
        style={"description_width": "initial"},
        layout={"width": "100%", "max_width": "600px"},
    )
    picture = widgets.HTML(frame(first))
    slider.observe(lambda change: setattr(picture, "value", frame(change["new"])), names="value")
    box = widgets.VBox([slider, picture, widgets.HTMLMath(inline_html(caption))])
    view = {"version_major": 2, "version_minor": 0, "model_id": box.model_id}
    return {"application/vnd.jupyter.widget-view+json": view}
