"""Approximate extreme points (Definition 4.3): the finite menu that the leader needs."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from stackbook.game import Game, as_game
from stackbook.regions import Regions, find_regions
from stackbook.stage import Stage
from stackbook.validation import Floats, Ints, as_positive
from stackbook.vertices import intersections

DELTA = 1e-6
SMALL = 2_000  # intersections up to which listing the extreme points in each context is cheap
SMALL_ONCE = 30_000  # the same, where one list serves every context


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
            (K,) weights on the types that sum to 1, or (m, K) for m such questions.

        Returns
        -------
        int or ndarray
            The row, or (m,) rows.
        """
        return (weights @ self._ranked).argmax(axis=-1)

    @cached_property
    def _ranked(self) -> Floats:
        # A handicap just above rounding error makes equal rows rank alike on every machine.
        spread = self.utilities.max() - self.utilities.min()
        ranked: Floats = self.utilities.T - (1e-14 * spread) * np.arange(len(self))
        return np.ascontiguousarray(ranked)

    @property
    def _nbytes(self) -> int:
        return 2 * self.strategies.nbytes + 4 * self.utilities.nbytes


def extreme_points(game: Game, context: Any = None, *, delta: float = DELTA) -> ExtremePoints:
    """List the δ-approximate extreme points of the best-response regions (Definition 4.3).

    Parameters
    ----------
    game : Game
        The game. The work is polynomial in K and F, and exponential in A.
    context : object, optional
        The side information, if the game has any.
    delta : float
        How far, in the 1-norm, a strategy may be from a corner that its region excludes. At the
        tip of a wedge too thin for the tie tolerance, the strategy goes as far as it must.

    Returns
    -------
    ExtremePoints

    Raises
    ------
    ValueError
        If the enumeration would pass the library's limit.

    Examples
    --------
    >>> points = extreme_points(Game([[2, 4], [1, 3]], [[1, 0], [0, 1]]), delta=0.1)
    >>> sorted(points.strategies.round(3).tolist())
    [[0.0, 1.0], [0.5, 0.5], [0.55, 0.45], [1.0, 0.0]]
    """
    menu = menu_of(as_game(game), game._stage(context), as_positive(delta, "delta"))
    return ExtremePoints(*(getattr(menu, field.name).copy() for field in fields(menu)))


def most_intersections(game: Game) -> int:
    """Bound the intersections in one context, from the game's shape alone."""
    walls = game.n_types * math.comb(game.n_follower_actions, 2)
    return intersections(walls, game.n_leader_actions)


def is_small(game: Game) -> bool:
    """Whether choosing from the list of extreme points beats solving afresh in each round."""
    limit = SMALL_ONCE if game.followers_ignore_context else SMALL
    return most_intersections(game) * max(game.n_leader_actions, 3) ** 3 <= 27 * limit


def menu_of(game: Game, stage: Stage, delta: float) -> ExtremePoints:
    """The extreme points of one context, cached and so not to be changed."""
    menu: ExtremePoints | None = game._cache.get((stage, delta))
    if menu is None:
        menu = list_menus(stage, delta)[0]
        game._cache.keep((stage, delta), menu, menu._nbytes)
    return menu


def prepare_menus(game: Game, stages: Sequence[Stage], delta: float) -> None:
    """Compute in one batch the menus that are not in the cache."""
    new = [stage for stage in dict.fromkeys(stages) if (stage, delta) not in game._cache]
    if new:
        for stage, menu in zip(new, list_menus(Stage.stack(new), delta), strict=True):
            game._cache.keep((stage, delta), menu, menu._nbytes)


def list_menus(stage: Stage, delta: float) -> list[ExtremePoints]:
    """The extreme points of each context in a batch."""
    vertices, strategies, profiles, owner = regions_of(stage, delta)
    utilities = stage.utilities(strategies, profiles, owner)
    limits = stage.utilities(vertices, profiles, owner)
    columns: list[Any] = [
        np.ascontiguousarray(c.T) for c in (strategies, profiles, utilities, vertices, limits)
    ]
    edges = owner.searchsorted(np.arange(stage.size + 1)).tolist()
    return [ExtremePoints(*[column[a:b] for column in columns]) for a, b in pairwise(edges)]


def regions_of(stage: Stage, delta: float) -> Regions:
    """The regions of a batch, computed only once where the followers ignore the context."""
    if stage.shared is None:
        return find_regions(stage, delta)
    known: tuple[float, Regions] | None = stage.shared.get("regions")
    if known is None or known[0] != delta:
        known = stage.shared["regions"] = delta, find_regions(stage.single(0), delta)
    regions = known[1]
    if stage.size == 1:
        return regions
    owner = np.repeat(np.arange(stage.size), len(regions.owner))
    return Regions(
        np.tile(regions.vertices, stage.size),
        np.tile(regions.strategies, stage.size),
        np.tile(regions.profiles, stage.size),
        owner,
    )
