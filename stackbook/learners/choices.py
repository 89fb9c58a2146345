"""The strategies that a learner may choose from in each context."""

from __future__ import annotations

import math
from itertools import chain, combinations
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from stackbook.commitment import optimise
from stackbook.extremes import ExtremePoints, is_small, menu_of
from stackbook.game import Game
from stackbook.stage import Stage
from stackbook.validation import Floats, Ints, as_count, as_distribution, as_positive

GRID_LIMIT = 20_000_000  # on points * dimension


class Choice(NamedTuple):
    """One mixed strategy in one context, with each type's response and its worth to the leader."""

    strategy: Floats
    responses: Ints
    utilities: Floats


class Choices:
    """The extreme points of each context, or a fixed list of strategies in their place."""

    def __init__(self, game: Game, strategies: ArrayLike | None, delta: float) -> None:
        self.game, self.delta, self.small = game, as_positive(delta, "delta"), is_small(game)
        self.strategies: Floats | None = None
        if strategies is not None:
            rows = as_distribution(strategies, game.n_leader_actions, "strategies", rows=True)
            self.strategies = np.atleast_2d(rows)
            self._key = self.strategies.tobytes(), "listed"

    def menu(self, context: Any) -> ExtremePoints:
        """List the strategies for this context. The arrays are cached: do not change them."""
        return self._menu(self.game._stage(context))

    def best(self, weights: Floats, context: Any) -> Choice:
        """Choose the best strategy against these weights on the types."""
        stage, weights = self.game._stage(context), weights / weights.sum()
        if self.small or self.strategies is not None:
            menu = self._menu(stage)
            return row_of(menu, menu.best(weights))
        strategy, responses, utilities, _ = optimise(stage, weights[:, None], self.delta).column(0)
        return Choice(strategy, responses, utilities)

    def _menu(self, stage: Stage) -> ExtremePoints:
        if self.strategies is None:
            return menu_of(self.game, stage, self.delta)
        menu: ExtremePoints | None = self.game._cache.get((stage, self._key))
        if menu is None:
            menu = evaluate(stage, self.strategies)
            self.game._cache.keep((stage, self._key), menu, menu._nbytes)
        return menu


def evaluate(stage: Stage, strategies: Floats) -> ExtremePoints:
    """Make a menu of the given strategies in one context."""
    points = np.ascontiguousarray(strategies.T)
    responses = stage.responses(points)
    utilities = stage.utilities(points, responses).T
    return ExtremePoints(strategies, responses.T, utilities, strategies, utilities)


def row_of(menu: ExtremePoints, row: int) -> Choice:
    """Take one strategy from a menu."""
    return Choice(menu.strategies[row], menu.responses[row], menu.utilities[row])


def simplex_grid(dimension: int, resolution: int) -> Floats:
    """List the distributions whose entries are multiples of ``1 / resolution``.

    Parameters
    ----------
    dimension : int
        The number of entries: A for strategies, K for weights on the types.
    resolution : int
        The number of steps from 0 to 1.

    Returns
    -------
    ndarray
        (n, dimension), in lexicographic order.

    Raises
    ------
    ValueError
        If the grid would hold more than 20 million numbers.

    Examples
    --------
    >>> simplex_grid(2, 2).tolist(), len(simplex_grid(3, 10))
    ([[0.0, 1.0], [0.5, 0.5], [1.0, 0.0]], 66)
    """
    dimension, resolution = as_count(dimension, "dimension"), as_count(resolution, "resolution")
    slots = resolution + dimension - 1
    count = math.comb(slots, dimension - 1)
    if count * dimension > GRID_LIMIT:
        raise ValueError(
            f"resolution={resolution} in {dimension} dimensions gives a grid of about "
            f"10^{math.log10(count):.1f} points, past the limit of {GRID_LIMIT // dimension:,}; "
            "lower resolution, or use PerturbedGreedy, which needs no grid"
        )
    if dimension == 1:
        return np.ones((1, 1))
    bars = np.fromiter(chain.from_iterable(combinations(range(slots), dimension - 1)), int)
    steps = np.diff(bars.reshape(count, dimension - 1), axis=1, prepend=-1, append=slots) - 1
    return steps / resolution


def finest_resolution(dimension: int, most: int, size: int) -> int:
    """The largest resolution up to `most` whose grid has at most `size` points, or else 1."""
    resolution = 1
    while resolution < min(most, size) and math.comb(resolution + dimension, dimension - 1) <= size:
        resolution += 1
    return resolution
