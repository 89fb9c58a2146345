"""Confidence intervals for the means of the columns of a (runs, cases) array."""

from __future__ import annotations

import numpy as np
from scipy import special

from stackbook._support.validation import Floats


def student(samples: Floats, tail: float) -> Floats:
    """Half the width of Student's interval, which nominally leaves `tail` beyond each end."""
    error = samples.std(axis=0, ddof=1) / np.sqrt(len(samples))
    radius: Floats = -special.stdtrit(len(samples) - 1, tail) * error
    return radius


def betting(samples: Floats, low: Floats, high: Floats, tail: float) -> tuple[Floats, Floats]:
    """The ends of an interval that leaves at most `tail` beyond each, for samples in a range."""
    shares = np.clip((samples - low) / (high - low), 0, 1)
    return (
        low + (high - low) * _least_mean(shares, tail),
        high - (high - low) * _least_mean(1 - shares, tail),
    )


def _least_mean(shares: Floats, tail: float) -> Floats:
    """The least mean that samples in [0, 1] do not rule out.

    Stake a share c of a fortune on each sample x, to be paid back x / m times over. If the mean
    is m the bet is fair, so by Markov's inequality the fortune, averaged over fixed values of c,
    grows 1 / tail times with probability at most `tail`. It falls as m rises: bisect.
    """
    stakes = special.expit(np.linspace(-np.log(len(shares)) / 2, 4, 12))[:, None, None]
    ruled_out, kept = np.zeros(shares.shape[1]), np.ones(shares.shape[1])
    for _ in range(40):
        mean = (ruled_out + kept) / 2
        fortunes = np.log1p(stakes * (shares / mean - 1)).sum(axis=1)
        rich = np.logaddexp.reduce(fortunes, axis=0) >= np.log(len(stakes) / tail)
        ruled_out, kept = np.where(rich, mean, ruled_out), np.where(rich, kept, mean)
    return ruled_out
