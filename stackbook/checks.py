"""Verdicts on claims: each check prints what it measured, and raises if the claim fails.

An *exact* check holds case by case, on the instances given. A *statistical* check fails only
if its confidence interval lies wholly on the wrong side, so a true claim fails with probability
at most `alpha`. The intervals for means are Student's: that rate is exact for normal samples,
and approximate for others. It can be far higher for a few runs of a very skewed quantity, so
check a rare event with `frequency_at_most`, whose rate holds for any number of runs. Pair every
check with a `control`, to show that it can fail.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from stackbook.validation import Floats, as_floats, as_positive, as_probability

__all__ = [
    "CheckFailed",
    "Verdict",
    "assumes",
    "at_least",
    "at_most",
    "control",
    "equal",
    "frequency_at_most",
    "mean_at_least",
    "mean_at_most",
    "mean_equal",
    "refutation",
    "slope",
]

ALPHA = 1e-3
TOLERANCE = 1e-9


@dataclass(frozen=True)
class Verdict:
    """The outcome of a check. It is true only for a pass, and a notebook does not echo it.

    Attributes
    ----------
    status : str
        ``"pass"``, ``"vacuous"`` or ``"fail"``.
    label : str
        What was claimed, in words.
    measured : float
        The measured value; of several cases, the one closest to failing.
    interval : tuple of float or None
        Its confidence interval, if the check is statistical.
    details : str
        The measurement, the claim and the kind of evidence, as printed.
    """

    status: str
    label: str
    measured: float
    interval: tuple[float, float] | None
    details: str

    def __bool__(self) -> bool:
        return self.status == "pass"

    def __str__(self) -> str:
        return f"[{self.status}] {_one_line(self.label)}\n    {self.details}"

    def _ipython_display_(self) -> None:
        """The check has printed it already."""


class CheckFailed(AssertionError):
    """A claim did not hold. Its attribute `verdict` says how."""

    def __init__(self, verdict: Verdict) -> None:
        super().__init__(verdict)
        self.verdict = verdict


def assumes(result: str, assumptions: str) -> None:
    """Print which result the checks that follow are about.

    Parameters
    ----------
    result : str
        Its name, such as ``"Theorem 4.6"``.
    assumptions : str
        What it assumes, on one line.
    """
    print(_one_line(f"{result} assumes: {assumptions}"))


def at_most(
    label: str,
    measured: ArrayLike,
    bound: ArrayLike,
    *,
    worst: ArrayLike | None = None,
    tolerance: float = TOLERANCE,
) -> Verdict:
    """Check exactly that ``measured <= bound`` in every case.

    Parameters
    ----------
    label : str
        The claim in words.
    measured, bound : array_like
        Numbers, or arrays that broadcast together.
    worst : array_like, optional
        The most that the measurement could possibly be. A case whose bound is not below it does
        not count, and if none counts the verdict is vacuous.
    tolerance : float
        The rounding error allowed.

    Returns
    -------
    Verdict

    Examples
    --------
    >>> _ = at_most("regret is small", [3, 4], 10, worst=100)
    [pass] regret is small
        measured 4 | claimed at most 10 | exact on 2 cases
    """
    return _exact(label, measured, bound, 1, worst, tolerance)


def at_least(
    label: str,
    measured: ArrayLike,
    bound: ArrayLike,
    *,
    worst: ArrayLike | None = None,
    tolerance: float = TOLERANCE,
) -> Verdict:
    """Check exactly that ``measured >= bound`` in every case.

    Parameters
    ----------
    label, measured, bound, tolerance
        As for `at_most`.
    worst : array_like, optional
        The least that the measurement could possibly be.

    Returns
    -------
    Verdict
    """
    return _exact(label, measured, bound, -1, worst, tolerance)


def equal(
    label: str, measured: ArrayLike, claimed: ArrayLike, *, tolerance: float = TOLERANCE
) -> Verdict:
    """Check exactly that ``measured == claimed`` in every case.

    Parameters
    ----------
    label, measured, tolerance
        As for `at_most`.
    claimed : array_like
        What the measurement should be.

    Returns
    -------
    Verdict
    """
    values, targets = _cases(measured, claimed)
    gaps = np.abs(values - targets)
    holds = gaps.max() <= as_positive(tolerance, "tolerance", or_zero=True)
    case = _tightest(np.abs(targets) if holds else gaps)
    claim = f"equal to {_number(targets[case], 6)} within {tolerance:g}"
    return _report(label, holds, values[case], None, claim, _exact_on(gaps.size), digits=6)


def mean_at_most(
    label: str,
    samples: ArrayLike,
    bound: ArrayLike,
    *,
    worst: ArrayLike | None = None,
    alpha: float = ALPHA,
    confident: bool = False,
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
        The false-alarm rate.
    confident : bool
        Reverse the burden of proof: pass only if the whole interval is within the bound, so that
        a false claim passes with probability at most `alpha`.

    Returns
    -------
    Verdict
    """
    return _mean(label, samples, bound, 1, worst, alpha, confident)


def mean_at_least(
    label: str,
    samples: ArrayLike,
    bound: ArrayLike,
    *,
    worst: ArrayLike | None = None,
    alpha: float = ALPHA,
    confident: bool = False,
) -> Verdict:
    """Check statistically that an expectation is at least `bound`.

    Parameters
    ----------
    label, samples, bound, alpha, confident
        As for `mean_at_most`.
    worst : array_like, optional
        As for `at_least`.

    Returns
    -------
    Verdict
    """
    return _mean(label, samples, bound, -1, worst, alpha, confident)


def mean_equal(
    label: str, samples: ArrayLike, claimed: ArrayLike, *, alpha: float = ALPHA
) -> Verdict:
    """Check statistically that an expectation equals `claimed`.

    Parameters
    ----------
    label, samples, alpha
        As for `mean_at_most`.
    claimed : array_like
        As `bound` in `mean_at_most`.

    Returns
    -------
    Verdict
    """
    return _mean(label, samples, claimed, 0, None, alpha, False)


def frequency_at_most(
    label: str, events: ArrayLike, bound: float, *, alpha: float = ALPHA
) -> Verdict:
    """Check that an event's probability is at most `bound`, by the exact binomial interval.

    Parameters
    ----------
    label, alpha
        As for `mean_at_most`.
    events : array_like
        (runs,) whether it happened in each independent run.
    bound : float
        The claimed probability. From 1 up the verdict is vacuous.

    Returns
    -------
    Verdict
    """
    happened, bound = as_floats(events, "events"), as_positive(bound, "bound", or_zero=True)
    if happened.ndim != 1 or not np.isin(happened, (0, 1)).all():
        raise ValueError("events must be one True or False for each run")
    claim, alpha = f"at most {_number(bound)}", _read_alpha(alpha)
    if bound >= 1:
        return _vacuous(label, happened.mean(), claim, 1)
    test = stats.binomtest(int(happened.sum()), len(happened))
    low, high = test.proportion_ci(1 - 2 * alpha)
    evidence = _statistical(len(happened), alpha)
    return _report(label, low <= bound, happened.mean(), (low, high), claim, evidence)


def slope(
    label: str,
    sizes: ArrayLike,
    samples: ArrayLike,
    *,
    at_least: float | None = None,
    at_most: float | None = None,
    log_power: float = 0,
    alpha: float = ALPHA,
) -> Verdict:
    """Check the rate at which an expectation grows: its least-squares slope on log-log axes.

    The interval comes from the delta method, and allows for runs that share a seed across sizes.

    Parameters
    ----------
    label, alpha
        As for `mean_at_most`.
    sizes : array_like
        (n,) the horizons, or other positive sizes.
    samples : array_like
        (n, runs) the samples at each size. Their means must be positive.
    at_least, at_most : float, optional
        The claimed range of the slope; give one or both.
    log_power : float
        Divide by ``log(size) ** log_power`` first, for a rate with a logarithm in it.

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
    means = y.mean(axis=1)
    if means.min() <= 0:
        raise ValueError("samples must have a positive mean at every size; use a harder instance")
    centred = np.log(x) - np.log(x).mean()
    contrast = centred / (centred @ centred)
    fitted = contrast @ np.log(means / np.log(x) ** log_power)
    ends = {"at least": at_least, "at most": at_most}
    claims = [f"{side} {_number(end, 3)}" for side, end in ends.items() if end is not None]
    radius = _radius((contrast / means) @ y, _read_alpha(alpha) / len(claims))
    holds = lowest - TOLERANCE <= fitted + radius and fitted - radius <= highest + TOLERANCE
    claim, interval = "slope " + " and ".join(claims), (fitted - radius, fitted + radius)
    evidence = _statistical(y.shape[1], alpha)
    return _report(label, holds, fitted, interval, claim, evidence, digits=3)


def control(label: str) -> AbstractContextManager[None]:
    """Require that a check in the block fails, as it should with an assumption removed.

    Parameters
    ----------
    label : str
        What has been broken.

    Raises
    ------
    AssertionError
        If no check in the block fails.

    Examples
    --------
    >>> with control("a learner that never learns"):
    ...     at_most("regret is small", 50, 10)
    [control rejected] a learner that never learns
        measured 50 | claimed at most 10 | exact on 1 case
    """
    return _must_fail(label, "control rejected")


def refutation(label: str) -> AbstractContextManager[None]:
    """Require that a check in the block fails although all its assumptions hold.

    Parameters
    ----------
    label : str
        The published claim that is false.

    Raises
    ------
    AssertionError
        If no check in the block fails.
    """
    return _must_fail(label, "refuted")


@contextmanager
def _must_fail(label: str, status: str) -> Iterator[None]:
    try:
        yield
    except CheckFailed as failure:
        print(replace(failure.verdict, status=status, label=label))
    else:
        raise AssertionError(f"no check failed, though one had to: {label}")


_CLAIMS = {1: "at most", -1: "at least", 0: "equal to"}


def _exact(
    label: str,
    measured: ArrayLike,
    bound: ArrayLike,
    side: int,
    worst: ArrayLike | None,
    tolerance: float,
) -> Verdict:
    values, bounds = _cases(measured, bound)
    excess = side * (values - bounds)
    holds = excess.max() <= as_positive(tolerance, "tolerance", or_zero=True)
    counts = np.full(len(values), True)
    if worst is not None and holds:
        extremes = _read_worst(worst, np.broadcast_shapes(np.shape(measured), np.shape(bound)))
        counts = side * (extremes - bounds) > 0
        if not counts.any():
            return _vacuous(label, values[0], f"{_CLAIMS[side]} {_number(bounds[0])}", extremes[0])
    case = _tightest(np.where(counts, excess, -np.inf))
    claim = f"{_CLAIMS[side]} {_number(bounds[case])}"
    return _report(label, holds, values[case], None, claim, _exact_on(int(counts.sum())))


def _mean(
    label: str,
    samples: ArrayLike,
    bound: ArrayLike,
    side: int,
    worst: ArrayLike | None,
    alpha: float,
    confident: bool,
) -> Verdict:
    shape, alpha = as_floats(samples, "samples").shape, _read_alpha(alpha)
    if not shape or shape[0] < 2:
        raise ValueError("samples must hold at least two runs; for one number use an exact check")
    values, bounds = _cases(samples, bound)
    if values.size != np.prod(shape):
        raise ValueError(f"bound must be a number or fit samples of shape {shape}")
    values, bounds = values.reshape(shape[0], -1), bounds.reshape(shape[0], -1)
    means, targets = values.mean(axis=0), bounds.mean(axis=0)
    counts = np.full(len(means), True)
    if worst is not None:
        extremes = _read_worst(worst, shape[1:])
        counts = side * (extremes - targets) > 0
        if not counts.any():
            return _vacuous(label, means[0], f"{_CLAIMS[side]} {_number(targets[0])}", extremes[0])
    radii = _radius(values - bounds, alpha / (counts.sum() * (1 if side else 2)))
    gaps = side * (means - targets) if side else np.abs(means - targets)
    excess = np.where(counts, gaps + radii if confident else gaps - radii, -np.inf)
    case = _tightest(excess)
    interval = means[case] - radii[case], means[case] + radii[case]
    claim = f"{_CLAIMS[side]} {_number(targets[case])}"
    evidence = _statistical(shape[0], alpha, confident, int(counts.sum()))
    return _report(label, excess.max() <= TOLERANCE, means[case], interval, claim, evidence)


def _cases(measured: ArrayLike, bound: ArrayLike) -> tuple[Floats, Floats]:
    values, bounds = as_floats(measured, "the measurement"), as_floats(bound, "the bound")
    try:
        values, bounds = np.broadcast_arrays(values, bounds)
    except ValueError:
        raise ValueError(
            f"the bound's shape {bounds.shape} does not fit the measurement's {values.shape}"
        ) from None
    return values.ravel(), bounds.ravel()


def _read_worst(worst: ArrayLike, shape: tuple[int, ...]) -> Floats:
    extremes = as_floats(worst, "worst")
    try:
        return np.broadcast_to(extremes, shape).ravel()
    except ValueError:
        raise ValueError(
            f"worst must be a number or have one entry for each case, shape {shape}, "
            f"not {extremes.shape}"
        ) from None


def _read_number(value: float, name: str) -> float:
    number = as_floats(value, name)
    if number.ndim:
        raise ValueError(f"{name} must be one number, not an array of shape {number.shape}")
    return float(number)


def _read_alpha(alpha: float) -> float:
    if as_probability(alpha, "alpha") >= 0.5:
        raise ValueError(f"alpha must be below 0.5, not {alpha}")
    return alpha


def _radius(samples: Floats, tail: float) -> Floats:
    """Half the width of Student's interval for the mean, with `tail` beyond each end."""
    error = samples.std(axis=0, ddof=1) / np.sqrt(len(samples))
    radius: Floats = stats.t.isf(tail, len(samples) - 1) * error
    return radius


def _tightest(excess: Floats) -> int:
    """The case closest to failing, and the first of those that differ only by rounding."""
    return int((excess >= excess.max() - TOLERANCE).argmax())


def _one_line(text: str) -> str:
    return " ".join(str(text).split())


def _number(value: float, digits: int = 4) -> str:
    value = round(float(value), 10) + 0.0
    return f"{value:,.0f}" if 10 ** (digits - 1) <= abs(value) < 1e12 else f"{value:.{digits}g}"


def _exact_on(cases: int) -> str:
    return f"exact on {cases:,} case{'s' * (cases != 1)}"


def _statistical(runs: int, alpha: float, confident: bool = False, cases: int = 1) -> str:
    rate = f"confidence {1 - alpha:g}" if confident else f"false-alarm rate {alpha:g}"
    return f"statistical, {runs:,} runs{f' of {cases:,} cases' * (cases > 1)}, {rate}"


def _vacuous(label: str, measured: float, claim: str, worst: float) -> Verdict:
    evidence = f"the worst possible is {_number(worst)}"
    details = f"measured {_number(measured)} | claimed {claim} | {evidence}"
    verdict = Verdict("vacuous", label, float(measured), None, details)
    print(verdict)
    return verdict


def _report(
    label: str,
    holds: bool,
    measured: float,
    interval: tuple[float, float] | None,
    claim: str,
    evidence: str,
    digits: int = 4,
) -> Verdict:
    shown = _number(measured, digits)
    if interval is not None:
        interval = float(interval[0]), float(interval[1])
        shown += f" ({_number(interval[0], digits)} to {_number(interval[1], digits)})"
    details = f"measured {shown} | claimed {claim} | {evidence}"
    verdict = Verdict("pass" if holds else "fail", label, float(measured), interval, details)
    if not holds:
        raise CheckFailed(verdict)
    print(verdict)
    return verdict
