"""A Stackelberg game with side information."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from stackbook._support.cache import Cache
from stackbook._support.labels import read_array
from stackbook._support.validation import Floats, Ints, as_distribution, as_rng, as_weights
from stackbook.games.payoffs import Axes, FunctionPayoffs, LinearPayoffs, Payoffs
from stackbook.games.situation import Scope, Situation
from stackbook.geometry.optima import optimise
from stackbook.geometry.stage import TIE_RULES, Choice, Stage, scale_to_unit
from stackbook.geometry.vertices import intersections

CACHE_BYTES = 32_000_000
SMALL = 2_000  # intersections up to which listing the extreme points in each context is cheap
SMALL_ONCE = 30_000  # the same, where one list serves every context
BATCH_WORK = 2_000_000  # in the units of WORK_LIMIT; a batch this size stays in the CPU's cache


class Game:
    """A leader with A actions against K types of follower, each with F actions.

    This constructor makes a game whose payoffs ignore the context. For one whose payoffs depend
    on it, see `Game.linear` and `Game.from_functions`. Actions and types count from 0.

    Frames, series and dicts are read by their labels. An action is unavailable if the leader has
    ``-inf`` across its row, or a type has ``-inf`` down its column.

    Parameters
    ----------
    leader : array_like
        The leader's payoffs in any units: (A, F), or (K, A, F) if they depend on the type.
    followers : array_like
        The followers' payoffs: (K, A, F), (A, F) for one type, or a dict from each type's name
        to its matrix.
    ties : {"last", "first", "leader"}
        Which of several best actions a follower takes: the highest (the paper's rule), the
        lowest, or the best for the leader and then the highest (strong Stackelberg). Actions tie
        when they differ by at most 1e-12 of the spread of that type's payoffs.
    leader_actions, follower_actions, types : sequence, optional
        Names, in order, or only how many there are. The default is the labels of the first
        payoffs that have any.

    Attributes
    ----------
    n_types, n_leader_actions, n_follower_actions : int
        K, A and F.
    leader_actions, follower_actions, types, context_names : tuple or None
        The names, where there are any.
    ties : str
        The tie rule.
    utility_range : tuple of float
        Bounds on the leader's payoff, over all contexts.
    followers_ignore_context : bool
        Whether best responses are known to be the same in every context.
    leader_depends_on_type : bool
        Whether the leader has a payoff matrix for each type.

    Examples
    --------
    >>> game = Game([[2, 4], [1, 3]], [[1, 0], [0, 1]])
    >>> game.best_responses([0.75, 0.25]), game.utilities([0.75, 0.25])
    (array([0]), array([1.75]))
    """

    _situation = Situation
    lists_actions = True  # a strategy is a distribution over the leader's actions

    def __init__(
        self,
        leader: Any,
        followers: Any,
        *,
        ties: str = "last",
        leader_actions: Any = None,
        follower_actions: Any = None,
        types: Any = None,
    ) -> None:
        axes = Axes.named(types, leader_actions, follower_actions, None)
        self._set_up(Payoffs(leader, followers, axes), ties)

    @classmethod
    def linear(
        cls,
        leader: Any,
        followers: Any,
        *,
        bounds: Any = (-1, 1),
        ties: str = "last",
        leader_actions: Any = None,
        follower_actions: Any = None,
        types: Any = None,
        context_names: Any = None,
    ) -> Game:
        """Make a game in which each payoff is ``weights @ context``.

        Parameters
        ----------
        leader : array_like
            Weights, (A, F, d) or (K, A, F, d), or a dict from each entry of the context to the
            matrix that it multiplies.
        followers : array_like
            Weights (K, A, F, d), or payoffs (K, A, F) if the followers ignore the context; or a
            dict from each type's name to its own. Three axes are always read as (K, A, F), so
            give one follower's weights as ``[weights]``. If the shape could also be one follower's
            weights, as when A = F = d, it warns unless `types` gives their names or their number.
        bounds : tuple
            ``(low, high)`` for the context's entries: two numbers, or two vectors of length d.
        ties, leader_actions, follower_actions, types
            As for `Game`.
        context_names : sequence, optional
            Names for the context's entries. The default is the keys of `leader`, or the labels of
            `bounds`. A labelled context may have other entries too.

        Returns
        -------
        Game
        """
        game = cls.__new__(cls)
        axes = Axes.named(types, leader_actions, follower_actions, context_names)
        cls._set_up(game, LinearPayoffs(leader, followers, bounds, axes), ties)
        return game

    @classmethod
    def from_functions(
        cls,
        leader: Any,
        followers: Any,
        *,
        example: Any,
        utility_range: Any = (0, 1),
        ties: str = "last",
        leader_actions: Any = None,
        follower_actions: Any = None,
        types: Any = None,
        context_names: Any = None,
    ) -> Game:
        """Make a game whose payoffs are any functions of the context.

        Parameters
        ----------
        leader, followers : callable or array_like
            Each maps a context to payoffs shaped as for `Game`, or is a constant array. The
            context is any object; one with labels has its entries put in the example's order.
            Results are cached, so a function must give the same payoffs whenever it gets the
            same context. Its ``-inf`` makes an action unavailable in that context only.
        example : object
            One context, from which the shapes are found.
        utility_range : tuple of float
            ``(low, high)`` for the leader's payoffs. Learners rescale by it, so keep it tight.
        ties, leader_actions, follower_actions, types
            As for `Game`.
        context_names : sequence, optional
            Names for the context's entries. The default is the labels of `example`.

        Returns
        -------
        Game
        """
        game = cls.__new__(cls)
        axes = Axes.named(types, leader_actions, follower_actions, context_names)
        cls._set_up(game, FunctionPayoffs(leader, followers, example, utility_range, axes), ties)
        return game

    def _set_up(self, payoffs: Payoffs, ties: str) -> None:
        if not isinstance(ties, str) or ties not in TIE_RULES:
            raise ValueError(f"ties must be 'last', 'first' or 'leader', not {ties!r}")
        self.ties = ties
        self.n_types, self.n_leader_actions, self.n_follower_actions = payoffs.shape
        self.utility_range = payoffs.utility_range
        self.leader_depends_on_type = payoffs.leader_depends_on_type
        self.followers_ignore_context = payoffs.followers is not None and (
            ties != "leader" or payoffs.leader is not None
        )
        self.model, self.axes = payoffs, payoffs.axes
        self._followers = None if payoffs.followers is None else scale_to_unit(payoffs.followers)
        self._cache = Cache(CACHE_BYTES)
        self._shared = self._cache if self.followers_ignore_context else None
        self._scope = Scope(self)

        # From the shape alone: whether a menu beats solving afresh, and how many to list at once.
        n_types, n_actions, n_responses = payoffs.shape
        corners = intersections(n_types * math.comb(n_responses, 2), n_actions)
        limit = SMALL_ONCE if self.followers_ignore_context else SMALL
        self.is_small = corners * max(n_actions, 3) ** 3 <= 27 * limit
        work = corners * (n_actions**3 + n_types * n_responses)
        self.batch_size = max(1, min(512, BATCH_WORK // work))

    @property
    def leader_actions(self) -> tuple[Any, ...] | None:
        return self.axes.leader_actions.names

    @property
    def follower_actions(self) -> tuple[Any, ...] | None:
        return self.axes.follower_actions.names

    @property
    def types(self) -> tuple[Any, ...] | None:
        return self.axes.types.names

    @property
    def context_names(self) -> tuple[Any, ...] | None:
        return self.axes.context.names

    def at(self, context: Any = None, scope: Scope | None = None) -> Situation:
        """Give the game in one context.

        Parameters
        ----------
        context : object, optional
            The side information, if the game has any.
        scope : optional
            A learner's `scope`, to consider only the strategies that it does.

        Returns
        -------
        Situation
        """
        key = self.model.key(context)
        stage = self._cache.get(key) or self._cache.keep(
            key, self._batch([self.model.read(context)])
        )
        return self._situation(self, context, stage, scope or self._scope, self._cache)

    def payoffs(self, context: Any = None) -> tuple[Floats, Floats]:
        """Give the payoff matrices in one context.

        Parameters
        ----------
        context : object, optional
            The side information, if the game has any.

        Returns
        -------
        leader : ndarray
            (A, F), or (K, A, F) if it depends on the type.
        followers : ndarray
            (K, A, F).
        """
        tables = self.model.tables([self.model.read(context)])
        leader, followers = (table[..., 0].transpose(2, 0, 1).copy() for table in tables)
        return (leader if self.leader_depends_on_type else leader[0]), followers

    def best_responses(self, strategy: ArrayLike, context: Any = None) -> Ints:
        """Find the action that each type takes against a mixed strategy (Definition 2.1).

        Parameters
        ----------
        strategy : array_like
            (A,) probabilities of the leader's actions.
        context : object, optional
            The side information, if the game has any.

        Returns
        -------
        ndarray
            (K,) actions.
        """
        return self.at(context).evaluate(strategy).responses.copy()

    def utilities(self, strategy: ArrayLike, context: Any = None) -> Floats:
        """Find the leader's expected utility against each type's best response.

        Parameters
        ----------
        strategy : array_like
            (A,) probabilities of the leader's actions.
        context : object, optional
            The side information, if the game has any.

        Returns
        -------
        ndarray
            (K,) utilities, in the units of the payoffs.
        """
        return self.at(context).evaluate(strategy).utilities.copy()

    def roster(self, strategy: ArrayLike, rng: Any = None) -> Any:
        """Draw the leader's action, independently for each strategy given.

        Parameters
        ----------
        strategy : array_like
            (A,) a mixed strategy, or (T, A) with one in each row.
        rng : optional
            Anything that `numpy.random.default_rng` takes. A follower who knows the seed knows
            the draw, so leave it out in real use.

        Returns
        -------
        object or list
            The action's name, or its index if it has none; or a list with one for each row.
        """
        strategies, generator = self.read_strategy(strategy, "strategy", rows=True), as_rng(rng)
        drawn = [self._draw(row, generator) for row in np.atleast_2d(strategies)]
        return drawn if strategies.ndim == 2 else drawn[0]

    def _draw(self, strategy: Floats, rng: np.random.Generator) -> Any:
        return self.axes.leader_actions.name(rng.choice(len(strategy), p=strategy))

    def rescale(self, utilities: Any) -> Any:
        """Map utilities to [0, 1], the scale of the theorems.

        Parameters
        ----------
        utilities : float or ndarray
            In the units of the payoffs.

        Returns
        -------
        float or ndarray
            0 at the bottom of `utility_range` and 1 at its top.
        """
        low, high = self.utility_range
        return (utilities - low) / (high - low or 1.0)

    def __repr__(self) -> str:
        sizes = f"K={self.n_types}, A={self.n_leader_actions}, F={self.n_follower_actions}"
        return f"Game({sizes}, ties={self.ties!r})"

    # The methods from here on serve the library's other layers. `model` reads their contexts.

    def read_strategy(self, strategy: Any, name: str, *, rows: bool = False) -> Floats:
        arranged = read_array(strategy, [self.axes.leader_actions], name)
        return as_distribution(arranged, self.n_leader_actions, name, rows=rows)

    def read_weights(self, weights: Any, name: str = "weights", *, rows: bool = False) -> Floats:
        if weights is not None:
            weights = read_array(weights, [self.axes.types], name, "absent")
        return as_weights(weights, self.n_types, name, rows=rows)

    def at_each(
        self, contexts: Sequence[Any], first_row: int, scopes: Sequence[Scope | None] = ()
    ) -> list[Situation]:
        # As `at`, in one batch, which also lists the menus that these scopes will need. Contexts
        # with the same payoffs share a situation, so it holds no context.
        stages = self._stages(contexts, first_row)
        situation = partial(self._situation, self, None, cache=self._cache)
        days = {stage: situation(stage, self._scope) for stage in dict.fromkeys(stages)}
        for scope in (scope or self._scope for scope in scopes):
            if self.is_small and scope.strategies is None:
                Situation.list_together([situation(stage, scope) for stage in days])
        return [days[stage] for stage in stages]

    def _stages(self, contexts: Sequence[Any], first_row: int) -> list[Stage]:
        """Each context's payoffs, through the cache."""
        if len(contexts) > 1:  # so that the batch is still in the cache when it is played
            self._cache.reserve(self._cache.budget // 2)
        try:
            keys = [self.model.key(context) for context in contexts]
            found: dict[Any, Any] = {key: self._cache.get(key) for key in keys}
            new = {key: z for key, z in zip(keys, contexts, strict=True) if found[key] is None}
            if new:
                batch = self._batch(list(new.values()))
                for index, key in enumerate(new):
                    found[key] = self._cache.keep(key, batch.single(index))
        except (TypeError, ValueError):
            self._batch(contexts, first_row)  # fails again, and names the row
            raise
        return [found[key] for key in keys]

    def anywhere(self, scope: Scope) -> Situation:
        # A situation for its responses alone, in a game whose followers ignore the context.
        assert self._followers is not None
        leader = self.model.leader
        if leader is None:
            leader = np.zeros_like(self._followers.table)
            if self.model.closed is not None:
                leader[self.model.closed] = -np.inf
        stage = Stage(leader, self._followers, self.ties, self._shared)
        return self._situation(self, None, stage, scope, self._cache)

    def optima(
        self, contexts: Sequence[Any], mixes: Floats, scope: Scope, time_limit: float | None
    ) -> Choice:
        # Each context's optimum for its row of `mixes`, with a leading axis of contexts.
        parts = []
        for start in range(0, len(contexts), self.batch_size):
            rows = slice(start, start + self.batch_size)
            stage = self._batch(contexts[rows], start)
            parts.append(
                optimise(stage, mixes[rows].T.copy(), scope.delta, scope.margin, time_limit)
            )
        return Choice(*(np.concatenate([part.T for part in field]) for field in zip(*parts)))

    def _batch(self, contexts: Sequence[Any], first_row: int | None = None) -> Stage:
        """The payoffs in contexts that have been read already."""
        leader, followers = self.model.tables(contexts, first_row)
        scaled = scale_to_unit(followers) if self._followers is None else self._followers
        return Stage(leader, scaled, self.ties, self._shared)


def as_game(game: Any) -> Game:
    """Check that `game` is a `Game`."""
    if not isinstance(game, Game):
        raise TypeError(
            f"game must be a Game, not {type(game).__name__}; make one with Game(leader, followers)"
        )
    return game
