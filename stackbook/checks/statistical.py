"""Checks of an expectation, a probability or a rate, from independent runs."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from stackbook._support.validation import Floats, as_floats, as_positive, as_probability
from stackbook.checks.cases import TOLERANCE, case_to_show, read_cases, read_worst, tightest
from stackbook.checks.intervals import betting, student
from stackbook.checks.readings import Reading, against, number
from stackbook.checks.verdicts import Verdict, report, vacuous

ALPHA = 1e-3


def mean_at_most(
    label: str,
    samples: ArrayLike,
    bound: ArrayLike,
    *,
    worst: ArrayLike | None = None,
    alpha: float = ALPHA,
    confident: bool = False,
    within: tuple[ArrayLike, ArrayLike] | None = None,
) -> Verdict:
    """Check statistically that an expectation is at most `bound`.

    Parameters
    ----------
    label : str
        The claim in words.
    samples : array_like
        (runs,) independent samples, or (runs, cases) for several claims that share `alpha`.
    bound : array_like
        A number, one for each case, or one for each sample if the bound is itself random.
    worst : array_like, optional
        As for `at_most`.
    alpha : float
        The false-alarm rate. It is nominal unless `within` is given.
    confident : bool
        Reverse the burden of proof: pass only if the whole interval is within the bound, so that
        a false claim passes with probability at most `alpha`. A failure then means only "not
        established", and a true claim with little to spare will often fail.
    within : (low, high), optional
        A range that no sample can leave, known before the runs. The interval is then one by
        betting, whose rate holds for any distribution and any number of runs. It is wider than
        Student's, by about ``8 * (high - low) / runs`` at the default `alpha`.

    Returns
    -------
    Verdict
    """
    return _mean(label, samples, bound, 1, worst, alpha, confident, within)


def mean_at_least(
    label: str,
    samples: ArrayLike,
    bound: ArrayLike,
    *,
    worst: ArrayLike | None = None,
    alpha: float = ALPHA,
    confident: bool = False,
    within: tuple[ArrayLike, ArrayLike] | None = None,
) -> Verdict:
    """Check statistically that an expectation is at least `bound`.

    Parameters
    ----------
    label, samples, bound, alpha, confident, within
        As for `mean_at_most`.
    worst : array_like, optional
        As for `at_least`.

    Returns
    -------
    Verdict
    """
    return _mean(label, samples, bound, -1, worst, alpha, confident, within)


def mean_equal(
    label: str, samples: ArrayLike, claimed: ArrayLike, *, alpha: float = ALPHA
) -> Verdict:
    """Check statistically that an expectation equals `claimed`.

    Parameters
    ----------
    label, samples
        As for `mean_at_most`.
    claimed : array_like
        As `bound` in `mean_at_most`.
    alpha : float
        The false-alarm rate, which is nominal.

    Returns
    -------
    Verdict
    """
    return _mean(label, samples, claimed, 0, None, alpha, False, None)


def frequency_at_most(
    label: str, events: ArrayLike, bound: float, *, alpha: float = ALPHA
) -> Verdict:
    """Check that an event's probability is at most `bound`, by the exact binomial interval.

    Parameters
    ----------
    label : str
        The claim in words.
    events : array_like
        (runs,) whether it happened in each independent run.
    bound : float
        The claimed probability. From 1 up the verdict is vacuous.
    alpha : float
        The false-alarm rate, which is guaranteed.

    Returns
    -------
    Verdict
    """
    happened, bound = as_floats(events, "events"), as_positive(bound, "bound", or_zero=True)
    if happened.ndim != 1 or not np.isin(happened, (0, 1)).all():
        raise ValueError("events must be one True or False for each run")
    alpha = _read_alpha(alpha)
    if bound >= 1:
        return vacuous(label, against(bound, 1, happened.mean(), None, ""), 1)
    from scipy.stats import binomtest  # slow to import

    test = binomtest(int(happened.sum()), len(happened))
    low, high = test.proportion_ci(1 - 2 * alpha)
    evidence = _statistical(len(happened), alpha, nominal=False)
    return report(label, low <= bound, against(bound, 1, happened.mean(), (low, high), evidence))


def slope(
    label: str,
    sizes: ArrayLike,
    samples: ArrayLike,
    *,
    at_least: float | None = None,
    at_most: float | None = None,
    log_power: float = 0,
    alpha: float = ALPHA,
    confident: bool = False,
) -> Verdict:
    """Check the rate at which an expectation grows: its least-squares slope on log-log axes.

    The interval comes from the delta method, and allows for runs that share a seed across sizes.
    Its error rate is nominal.

    Parameters
    ----------
    label : str
        The claim in words.
    sizes : array_like
        (n,) the horizons, or other positive sizes.
    samples : array_like
        (n, runs) the samples at each size. Their means must be positive.
    at_least, at_most : float, optional
        The claimed range of the slope; give one or both.
    log_power : float
        Divide by ``log(size) ** log_power`` first, for a rate with a logarithm in it.
    alpha : float
        The false-alarm rate.
    confident : bool
        Pass only if the whole interval is inside the range. A mean that is not positive then
        fails the check, where otherwise it is an error.

    Returns
    -------
    Verdict
    """
    x, y = as_floats(sizes, "sizes"), as_floats(samples, "samples")
    log_power = _read_number(log_power, "log_power")
    if x.ndim != 1 or len(np.unique(x)) < 2 or x.min() <= (1 if log_power else 0):
        raise ValueError("sizes must be two or more different positive numbers, above 1 with a log")
    if y.ndim != 2 or len(y) != len(x) or y.shape[1] < 2:
        raise ValueError(f"samples must have shape ({len(x)}, runs) with runs >= 2, not {y.shape}")
    if at_least is None and at_most is None:
        raise ValueError("give at_least, at_most or both: with neither, the check cannot fail")
    lowest = -np.inf if at_least is None else _read_number(at_least, "at_least")
    highest = np.inf if at_most is None else _read_number(at_most, "at_most")
    if lowest > highest:
        raise ValueError(f"at_least={at_least} is above at_most={at_most}; swap them")
    ends = {"at least": at_least, "at most": at_most}
    claims = [f"{side} {number(end, 3)}" for side, end in ends.items() if end is not None]
    claim, tail = "slope " + " and ".join(claims), _read_alpha(alpha) / len(claims)
    means = y.mean(axis=1)
    if means.min() <= 0:
        if confident:
            reason = f"no slope: this is the mean at size {number(x[means.argmin()])}"
            return report(
                label, False, Reading(means.min(), None, (-np.inf, np.inf), claim, reason)
            )
        raise ValueError("samples must have a positive mean at every size; use a harder instance")
    centred = np.log(x) - np.log(x).mean()
    contrast = centred / (centred @ centred)
    fitted = contrast @ np.log(means / np.log(x) ** log_power)
    radius = student((contrast / means) @ y, tail)
    slack = TOLERANCE + (-radius if confident else radius)
    holds = lowest - slack <= fitted <= highest + slack
    interval = fitted - radius, fitted + radius
    evidence = _statistical(y.shape[1], alpha, confident)
    return report(
        label, holds, Reading(fitted, interval, (lowest, highest), claim, evidence, digits=3)
    )


def _mean(
    label: str,
    samples: ArrayLike,
    bound: ArrayLike,
    side: int,
    worst: ArrayLike | None,
    alpha: float,
    confident: bool,
    within: tuple[ArrayLike, ArrayLike] | None,
) -> Verdict:
    shape, alpha = as_floats(samples, "samples").shape, _read_alpha(alpha)
    if not shape or shape[0] < 2:
        raise ValueError("samples must hold at least two runs; for one number use an exact check")
    values, bounds = read_cases(samples, bound)
    if values.size != np.prod(shape):
        raise ValueError(f"bound must be a number or fit samples of shape {shape}")
    values, bounds = values.reshape(shape[0], -1), bounds.reshape(shape[0], -1)
    means, targets = values.mean(axis=0), bounds.mean(axis=0)
    limits = None if within is None else _read_range(within, values, bounds, shape[1:])
    counts = np.full(len(means), True)
    if worst is not None:
        extremes = read_worst(worst, shape[1:])
        counts = side * (extremes - targets) > 0
        if not counts.any():
            first = against(targets[0], side, means[0], None, "")
            return vacuous(label, first, extremes[0], len(means))
    tail = alpha / (counts.sum() * (1 if side else 2))
    if limits is None:
        radii = student(values - bounds, tail)
        lows, highs = means - radii, means + radii
    else:
        lows, highs = betting(values, *limits, tail)
    # How far the end of the interval that decides is above the bound, and how far below it.
    above, below = (
        (highs - targets, targets - lows) if confident else (lows - targets, targets - highs)
    )
    excess = np.where(counts, {1: above, -1: below, 0: np.maximum(above, below)}[side], -np.inf)
    holds = excess.max() <= TOLERANCE
    shown, which = case_to_show(excess, means, targets, counts, holds)
    evidence = _statistical(shape[0], alpha, confident, int(counts.sum()), limits is None) + which
    readings = [
        against(targets[i], side, means[i], (lows[i], highs[i]), evidence)
        for i in (shown, tightest(excess))
    ]
    return report(label, holds, *readings)


def _read_range(
    within: tuple[ArrayLike, ArrayLike], values: Floats, bounds: Floats, shape: tuple[int, ...]
) -> tuple[Floats, Floats]:
    try:
        low, high = (np.broadcast_to(as_floats(end, "within"), shape).ravel() for end in within)
    except (TypeError, ValueError):
        raise ValueError(
            "within must be (low, high), each a finite number or one for each case"
        ) from None
    if (low >= high).any():
        raise ValueError("within must be (low, high) with low below high")
    outside = np.maximum(low - values, values - high) > TOLERANCE * np.maximum(high - low, 1)
    if outside.any():
        raise ValueError(f"the sample {values[outside][0]:.8g} is not within the range; widen it")
    if np.ptp(bounds, axis=0).any():
        raise ValueError("within needs a fixed bound; check the differences from a random one")
    return low, high


def _read_number(value: float, name: str) -> float:
    array = as_floats(value, name)
    if array.ndim:
        raise ValueError(f"{name} must be one number, not an array of shape {array.shape}")
    return float(array)


def _read_alpha(alpha: float) -> float:
    if as_probability(alpha, "alpha") >= 0.5:
        raise ValueError(f"alpha must be below 0.5, not {alpha}")
    return alpha


def _statistical(
    runs: int, alpha: float, confident: bool = False, cases: int = 1, nominal: bool = True
) -> str:
    rate = f"confidence {1 - alpha:g}" if confident else f"false-alarm rate {alpha:g}"
    rate = f"{'nominal' if nominal else 'guaranteed'} {rate}"
    return f"statistical, {runs:,} runs{f' of {cases:,} cases' * (cases > 1)}, {rate}"
