"""Figures with a caption and alt text."""

import base64
import html
import io
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.figure import Figure

from stackbook.display._output import BOOK_MIME, inline_html, is_static, publish

PIXELS_PER_INCH = 100


def show(figure: Any, *, caption: str, alt: str) -> None:
    """Display a figure with its caption, and close it.

    Parameters
    ----------
    figure : Figure, Axes or array of Axes
        What to show. Axes stand for the figure that holds them.
    caption : str
        What the figure shows. It may hold ``$mathematics$`` and backquoted code.
    alt : str
        What the picture looks like, in plain words, for a reader who cannot see it.
    """
    caption, alt = one_line(caption, "caption"), one_line(alt, "alt")
    figure = take_figure(figure)
    rich: dict[str, Any]
    if is_static():
        rich = {BOOK_MIME: still(figure, caption, alt)}
    else:
        picture = image_html(figure, alt, dpi=150)
        rich = {"text/html": f"<figure>{picture}<p>{inline_html(caption)}</p></figure>"}
    publish(f"Figure: {caption}", rich)


def one_line(text: str, name: str) -> str:
    """Join the lines of a text, and refuse an empty one."""
    if not isinstance(text, str) or not text.strip():
        raise ValueError(f"{name} must be a non-empty string, not {text!r}")
    return " ".join(text.split())


def take_figure(drawn: Any) -> Figure:
    """Return the figure behind ``drawn``, closed so that pyplot does not show it again."""
    first = np.ravel(drawn)[0] if isinstance(drawn, np.ndarray | list | tuple) else drawn
    figure = getattr(first, "figure", None)
    if not isinstance(figure, Figure):
        raise TypeError(f"expected a matplotlib Figure or Axes, not {type(drawn).__name__}")
    plt.close(figure)
    return figure


def encode(figure: Figure, kind: str, dpi: int, **options: Any) -> str:
    """Return a figure as a base64 image; ``options`` go to Pillow."""
    buffer = io.BytesIO()
    figure.savefig(buffer, format=kind, dpi=dpi, facecolor="white", pil_kwargs=options)
    return base64.b64encode(buffer.getvalue()).decode("ascii")


def image_html(figure: Figure, alt: str, dpi: int) -> str:
    """Return a self-contained ``img`` element."""
    png = encode(figure, "png", dpi, compress_level=3)
    return (
        f'<img src="data:image/png;base64,{png}" alt="{html.escape(alt)}" '
        f'width="{_width(figure)}" style="max-width: 100%; height: auto">'
    )


def still(figure: Figure, caption: str, alt: str) -> dict[str, Any]:
    """Describe a figure to the book's build."""
    png = encode(figure, "png", dpi=180)
    return {"kind": "figure", "png": png, "width": _width(figure), "caption": caption, "alt": alt}


def _width(figure: Figure) -> int:
    return round(figure.get_figwidth() * PIXELS_PER_INCH)
