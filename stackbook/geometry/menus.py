"""Approximate extreme points (Definition 4.3): the finite menu that the leader needs."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from stackbook._support.validation import Floats, Ints
from stackbook.geometry.margins import margin_regions, no_margin
from stackbook.geometry.regions import Regions, find_regions
from stackbook.geometry.stage import Stage

DELTA = 1e-6
PRUNING_LIMIT = 2_000  # on strategies * K, for comparing the strategies in pairs
CHUNK = 100_000  # scores in a working array


@dataclass(frozen=True, eq=False)
class ExtremePoints:
    """Mixed strategies in one context, with what each provokes and earns.

    Attributes
    ----------
    strategies : ndarray
        (n, A) mixed strategies, one for each corner of each non-empty region.
    responses : ndarray
        (n, K) each type's best response. Rows with equal responses belong to one region.
    utilities : ndarray
        (n, K) the leader's expected utility against each type.
    vertices : ndarray
        (n, A) the corners themselves. A strategy is its corner if the region includes it.
    limits : ndarray
        (n, K) what the utilities tend to as the strategy tends to its corner.
    """

    strategies: Floats
    responses: Ints
    utilities: Floats
    vertices: Floats
    limits: Floats

    def __len__(self) -> int:
        return len(self.strategies)

    def best(self, weights: Floats) -> Any:
        """Find the row with the highest weighted utility; the first, among equals.

        Parameters
        ----------
        weights : ndarray
            (K,) weights on the types, or (m, K) for m such questions. Some may be negative, as
            those from `Spanner.estimate` can be.

        Returns
        -------
        int or ndarray
            The row, or (m,) rows.
        """
        weights = np.asarray(weights)
        if weights.ndim == 1:
            return weights.dot(self._ranked).argmax()
        if weights.ndim != 2 or not len(weights):
            return np.argmax(weights @ self._ranked, axis=-1)
        scores, candidates = self._ranked, np.arange(len(self))
        if scores.size < min(len(weights), PRUNING_LIMIT) and weights.min() >= 0:
            # No weights choose a strategy that another beats against every type.
            beaten = np.logical_and.reduce(scores[:, :, None] > scores[:, None, :])
            candidates = (~np.logical_or.reduce(beaten)).nonzero()[0]
            scores = scores.take(candidates, axis=1)
        step = max(1, CHUNK // len(candidates))
        parts = (weights[i : i + step] @ scores for i in range(0, len(weights), step))
        return candidates[np.concatenate([part.argmax(axis=1) for part in parts])]

    @cached_property
    def _ranked(self) -> Floats:
        # A handicap just above rounding error makes equal rows rank alike on every machine.
        spread = self.utilities.max() - self.utilities.min()
        ranked: Floats = self.utilities.T - (1e-14 * spread) * np.arange(len(self))
        return np.ascontiguousarray(ranked)

    @property
    def nbytes(self) -> int:
        return self.strategies.nbytes + 2 * self.utilities.nbytes  # the cache counts it twice


def menu_of(stage: Stage, strategies: Floats, margin: float) -> ExtremePoints:
    """Make a menu of the given strategies in one context, or of those that have the margin."""
    if margin:
        kept = stage.keeps_margin(strategies.T, margin)
        if not kept.any():
            raise no_margin(margin, lambda less: bool(stage.keeps_margin(strategies.T, less).any()))
        strategies = strategies[kept]
    _, responses, utilities, _ = stage.evaluate(np.ascontiguousarray(strategies.T))
    return ExtremePoints(strategies, responses.T, utilities.T, strategies, utilities.T)


def list_menus(stage: Stage, delta: float, margin: float = 0) -> list[ExtremePoints]:
    """The extreme points of each context in a batch."""
    vertices, strategies, profiles, owner = regions_of(stage, delta, margin)
    _, _, utilities, limits = stage.near_corners(strategies, vertices, profiles, owner)
    columns: list[Any] = [
        np.ascontiguousarray(c.T) for c in (strategies, profiles, utilities, vertices, limits)
    ]
    edges = owner.searchsorted(np.arange(stage.size + 1)).tolist()
    return [ExtremePoints(*[column[a:b] for column in columns]) for a, b in pairwise(edges)]


def regions_of(stage: Stage, delta: float, margin: float) -> Regions:
    """The regions of a batch, computed only once where the followers ignore the context."""

    def alone(index: int) -> Regions:
        single = stage.single(index)
        part = single.open_part()
        found = margin_regions(part, margin) if margin else find_regions(part, delta)
        return Regions(single.widen(found.vertices), single.widen(found.strategies), *found[2:])

    if stage.shared is not None and stage.closed is None:
        parts = [
            stage.shared.fetch(("regions", delta, margin), lambda: alone(0), True)
        ] * stage.size
    elif margin or stage.closed is not None:
        parts = [alone(index) for index in range(stage.size)]
    else:
        return find_regions(stage, delta)
    if stage.size == 1:
        return parts[0]
    *fields, owners = zip(*parts)
    owner = np.repeat(np.arange(stage.size), [len(own) for own in owners])
    return Regions(*map(np.hstack, fields), owner)  # type: ignore[arg-type,call-arg]
