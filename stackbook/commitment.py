"""The leader's optimal commitment against a known mix of follower types."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from stackbook.extremes import DELTA, list_menus, most_intersections
from stackbook.game import Game, as_game
from stackbook.regions import step_towards
from stackbook.stage import ROUNDING, Stage, at_actions, expected
from stackbook.validation import Floats, Ints, as_positive, as_weights
from stackbook.vertices import WORK_LIMIT, TooLargeError, Vertices, find_vertices

BATCH_WORK = 2_000_000  # in the units of WORK_LIMIT; a batch this size stays in the CPU's cache
WORK_PER_TYPE_SQUARED = 150_000  # where enumeration takes about as long as HiGHS


@dataclass(frozen=True, eq=False)
class Solution:
    """An optimal commitment. From `solve_many`, every field has a leading axis of contexts.

    Attributes
    ----------
    strategy : ndarray
        (A,) the mixed strategy to commit to.
    responses : ndarray
        (K,) each type's best response to it.
    value : float
        What the strategy really earns, averaged over the types.
    supremum : float
        The least upper bound on what any strategy earns. It is above `value` when the best
        corner lies just outside its region.
    utilities : ndarray
        (K,) what the strategy earns against each type; `value` is their weighted mean.
    limits : ndarray
        (K,) the same at the corner; `supremum` is their weighted mean.
    """

    strategy: Floats
    responses: Ints
    value: Any
    supremum: Any
    utilities: Floats
    limits: Floats


class Optima(NamedTuple):
    """The optimum of each context in a batch, one to a column."""

    strategies: Floats
    responses: Ints
    utilities: Floats
    limits: Floats

    def column(self, index: int) -> list[Any]:
        """The four fields of one context."""
        return [field[:, index] for field in self]


def solve(
    game: Game,
    weights: ArrayLike | None = None,
    context: Any = None,
    *,
    delta: float = DELTA,
    time_limit: float | None = None,
) -> Solution:
    """Find the leader's best mixed strategy, under the game's tie rule.

    A game with few leader actions is solved by listing vertices, and any other by HiGHS.

    Parameters
    ----------
    game : Game
        The game.
    weights : array_like, optional
        (K,) non-negative weights on the types. They are normalised, and default to uniform.
    context : object, optional
        The side information, if the game has any.
    delta : float
        How far, in the 1-norm, the strategy may be from an optimal corner that is not attained.
    time_limit : float, optional
        Seconds allowed to HiGHS. Listing vertices is not timed.

    Returns
    -------
    Solution

    Raises
    ------
    TimeoutError
        If HiGHS reaches `time_limit`.
    RuntimeError
        If HiGHS fails.

    Examples
    --------
    >>> solution = solve(Game([[2, 4], [1, 3]], [[1, 0], [0, 1]], ties="leader"))
    >>> solution.strategy, round(solution.value, 9)
    (array([0.5, 0.5]), 3.5)
    """
    mix = as_weights(weights, as_game(game).n_types, "weights")
    optima = optimise(game._stage(context), mix[:, None], *_read_options(delta, time_limit))
    strategy, responses, utilities, limits = optima.column(0)
    value, supremum = float(mix @ utilities), float(mix @ limits)
    return Solution(strategy, responses, value, max(value, supremum), utilities, limits)


def solve_many(
    game: Game,
    weights: ArrayLike | None,
    contexts: Any,
    *,
    delta: float = DELTA,
    time_limit: float | None = None,
) -> Solution:
    """Solve the game in each of n contexts, in batches.

    Parameters
    ----------
    game : Game
        The game.
    weights : array_like or None
        As for `solve`: (K,), or (n, K) with a row for each context.
    contexts : sequence
        A list, or an array or pandas frame with a context in each row.
    delta, time_limit : float
        As for `solve`; the time limit is for each context.

    Returns
    -------
    Solution
        Every field has a leading axis of length n.
    """
    contexts = as_game(game)._payoffs.read_many(contexts)
    mix = as_weights(weights, game.n_types, "weights", rows=True)
    if mix.ndim == 2 and len(mix) != len(contexts):
        raise ValueError(
            f"weights has {len(mix)} rows for {len(contexts)} contexts; give one row for each, "
            "or a single vector"
        )
    mix = np.broadcast_to(mix, (len(contexts), game.n_types))
    options, step = _read_options(delta, time_limit), batch_size(game)
    parts = [
        optimise(game._batch(contexts[i : i + step], i), mix[i : i + step].T.copy(), *options)
        for i in range(0, len(contexts), step)
    ]
    strategy, responses, utilities, limits = (
        np.concatenate([column.T for column in field]) for field in zip(*parts, strict=True)
    )
    value, supremum = (mix * utilities).sum(axis=1), (mix * limits).sum(axis=1)
    return Solution(strategy, responses, value, np.maximum(value, supremum), utilities, limits)


def batch_size(game: Game) -> int:
    """How many contexts to work on at once."""
    work = game.n_leader_actions**3 + game.n_types * game.n_follower_actions
    return max(1, min(512, BATCH_WORK // (most_intersections(game) * work)))


def _read_options(delta: float, time_limit: float | None) -> tuple[float, float | None]:
    seconds = None if time_limit is None else as_positive(time_limit, "time_limit")
    return as_positive(delta, "delta"), seconds


def optimise(
    stage: Stage, weights: Floats, delta: float, time_limit: float | None = None
) -> Optima:
    """Solve each context of `stage` for its column of `weights`, by the method that suits."""
    try:
        return _from_best_vertex(stage, _vertices_of(stage), weights, delta)
    except TooLargeError:
        from stackbook.highs import solve_with_highs  # SciPy's optimisers are slow to import

        parts = [
            solve_with_highs(stage.single(i), weights[:, i], delta, time_limit)
            for i in range(stage.size)
        ]
    strategies, vertices, responses = (np.stack(f, axis=1) for f in zip(*parts, strict=True))
    return _evaluated(stage, strategies, vertices, responses)


def _evaluated(stage: Stage, strategies: Floats, vertices: Floats, responses: Ints) -> Optima:
    owner = np.arange(stage.size)
    utilities = stage.utilities(strategies, responses, owner)
    return Optima(strategies, responses, utilities, stage.utilities(vertices, responses, owner))


def _vertices_of(stage: Stage) -> Vertices:
    limit = min(WORK_LIMIT, WORK_PER_TYPE_SQUARED * stage.followers.shape[2] ** 2)
    if stage.followers.shape[-1] == stage.size and stage.shared is None:
        return find_vertices(stage, limit=limit)
    shared = {} if stage.shared is None else stage.shared
    if "vertices" not in shared:
        shared["vertices"] = find_vertices(stage.single(0), limit=limit)
    vertices: Vertices = shared["vertices"]
    if stage.size == 1:
        return vertices
    owner, column = np.divmod(np.arange(stage.size * len(vertices.owner)), len(vertices.owner))
    return vertices.take(column)._replace(owner=owner)


def _from_best_vertex(stage: Stage, vertices: Vertices, weights: Floats, delta: float) -> Optima:
    """Rank the vertices as if ties went the leader's way, then confirm the winner's region."""
    points, owner, tied, _ = vertices
    contexts = np.arange(stage.size)
    starts = owner.searchsorted(contexts)
    noise = ROUNDING * np.abs(stage.leader).max(axis=(0, 1, 2))
    gains = expected(stage.leader, points, owner)
    hopes = np.where(tied[0], gains[0], -np.inf)
    for action in range(1, len(tied)):
        np.maximum(hopes, np.where(tied[action], gains[action], -np.inf), out=hopes)
    bounds = np.add.reduce(hopes * (weights if stage.size == 1 else weights.take(owner, axis=1)))
    leading = (bounds >= (np.maximum.reduceat(bounds, starts) - noise)[owner]).nonzero()[0]
    best = leading[leading.searchsorted(starts)]

    corner, tied_there = points.take(best, axis=1), tied.take(best, axis=2)
    gains_there = gains.take(best, axis=2)
    responses = stage.break_ties(tied_there, corner, contexts)
    utilities = at_actions(gains_there, responses)
    short = (hopes.take(best, axis=1) > utilities + noise) & (weights > 0)
    if stage.ties == "leader" or not short.any():
        return Optima(corner, responses, utilities, utilities.copy())

    # Some type breaks its tie against the leader: step into the region where it does not.
    profile = np.where(short, np.where(tied_there, gains_there, -np.inf).argmax(axis=0), responses)
    member = np.logical_and.reduce(at_actions(tied, profile.take(owner, axis=1)))
    totals = np.add.reduceat(points * member, starts, axis=1)
    step = delta * np.logical_or.reduce(short)
    strategies = step_towards(corner, totals / np.add.reduce(totals), step)
    # That region may be empty or very thin, and then all of them have to be compared.
    for i in np.logical_or.reduce(stage.responses(strategies, contexts) != profile).nonzero()[0]:
        menu = list_menus(stage.single(i), delta)[0]
        suprema = menu.limits @ weights[:, i]
        values = np.where(
            suprema >= suprema.max() - noise[i], menu.utilities @ weights[:, i], -np.inf
        )
        row = (values >= values.max() - noise[i]).argmax()
        strategies[:, i], corner[:, i] = menu.strategies[row], menu.vertices[row]
        profile[:, i] = menu.responses[row]
    return _evaluated(stage, strategies, corner, profile)
