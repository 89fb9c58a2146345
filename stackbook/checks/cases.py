"""Line up a check's measurements with their bounds, and pick the case to print."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from stackbook.validation import Floats, as_floats

TOLERANCE = 1e-9


def read_cases(measured: ArrayLike, bound: ArrayLike) -> tuple[Floats, Floats]:
    values, bounds = as_floats(measured, "the measurement"), as_floats(bound, "the bound")
    try:
        values, bounds = np.broadcast_arrays(values, bounds)
    except ValueError:
        raise ValueError(
            f"the bound's shape {bounds.shape} does not fit the measurement's {values.shape}"
        ) from None
    return values.ravel(), bounds.ravel()


def read_worst(worst: ArrayLike, shape: tuple[int, ...]) -> Floats:
    extremes = as_floats(worst, "worst")
    try:
        return np.broadcast_to(extremes, shape).ravel()
    except ValueError:
        raise ValueError(
            f"worst must be a number or have one entry for each case, shape {shape}, "
            f"not {extremes.shape}"
        ) from None


def tightest(excess: Floats) -> int:
    """The case closest to failing, and the first of those that differ only by rounding."""
    return int((excess >= excess.max() - TOLERANCE).argmax())
