"""A Stackelberg game with side information."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from stackbook.cache import Cache
from stackbook.payoffs import FunctionPayoffs, LinearPayoffs, Payoffs
from stackbook.stage import TIE_RULES, Stage, scale_to_unit
from stackbook.validation import Floats, Ints, as_distribution

CACHE_BYTES = 32_000_000


class Game:
    """A leader with A actions against K types of follower, each with F actions.

    This constructor makes a game whose payoffs ignore the context. For one whose payoffs depend
    on it, see `Game.linear` and `Game.from_functions`. Actions and types count from 0.

    Parameters
    ----------
    leader : array_like
        The leader's payoffs in any units: (A, F), or (K, A, F) if they depend on the type.
    followers : array_like
        The followers' payoffs: (K, A, F), or (A, F) for one type.
    ties : {"last", "first", "leader"}
        Which of several best actions a follower takes: the highest (the paper's rule), the
        lowest, or the best for the leader and then the highest (strong Stackelberg). Actions tie
        when they differ by at most 1e-12 of the spread of that type's payoffs.

    Attributes
    ----------
    n_types, n_leader_actions, n_follower_actions : int
        K, A and F.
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

    def __init__(self, leader: ArrayLike, followers: ArrayLike, *, ties: str = "last") -> None:
        self._set_up(Payoffs(leader, followers), ties)

    @classmethod
    def linear(
        cls, leader: ArrayLike, followers: ArrayLike, *, bounds: Any = (-1, 1), ties: str = "last"
    ) -> Game:
        """Make a game in which each payoff is ``weights @ context``.

        Parameters
        ----------
        leader : array_like
            Weights, (A, F, d) or (K, A, F, d).
        followers : array_like
            Weights (K, A, F, d), or payoffs (K, A, F) if the followers ignore the context.
        bounds : tuple
            ``(low, high)`` for the context's entries: two numbers, or two vectors of length d.
        ties : {"last", "first", "leader"}
            As for `Game`.

        Returns
        -------
        Game
        """
        game = cls.__new__(cls)
        game._set_up(LinearPayoffs(leader, followers, bounds), ties)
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
    ) -> Game:
        """Make a game whose payoffs are any functions of the context.

        Parameters
        ----------
        leader, followers : callable or array_like
            Each maps a context to payoffs shaped as for `Game`, or is a constant array. The
            context is any object, passed on untouched. Results are cached, so a function must
            give the same payoffs whenever it gets the same context.
        example : object
            One context, from which the shapes are found.
        utility_range : tuple of float
            ``(low, high)`` for the leader's payoffs. Learners rescale by it, so keep it tight.
        ties : {"last", "first", "leader"}
            As for `Game`.

        Returns
        -------
        Game
        """
        game = cls.__new__(cls)
        game._set_up(FunctionPayoffs(leader, followers, example, utility_range), ties)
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
        self._payoffs = payoffs
        self._followers = None if payoffs.followers is None else scale_to_unit(payoffs.followers)
        self._shared: dict[Any, Any] | None = {} if self.followers_ignore_context else None
        self._cache = Cache(CACHE_BYTES)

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
        tables = self._payoffs.tables([self._payoffs.read(context)])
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
        return self._outcome(self._stage(context), strategy)[0].copy()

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
        return self._outcome(self._stage(context), strategy)[1].copy()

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

    def _batch(self, contexts: Sequence[Any], first_row: int | None = None) -> Stage:
        """The payoffs in contexts that have been read already."""
        leader, followers = self._payoffs.tables(contexts, first_row)
        scaled = scale_to_unit(followers) if self._followers is None else self._followers
        return Stage(leader, scaled, self.ties, self._shared)

    def _stage(self, context: Any) -> Stage:
        """The payoffs in one context, from the cache where possible."""
        key = self._payoffs.key(context)
        stage: Stage | None = self._cache.get(key)
        if stage is None:
            stage = self._batch([self._payoffs.read(context)])
            self._cache.keep(key, stage, 2 * stage.nbytes)  # the key can be as large again
        return stage

    def _stages(self, contexts: Sequence[Any], first_row: int) -> list[Stage]:
        """As `_stage` for each of several contexts that have been read already."""
        try:
            keys = [self._payoffs.key(context) for context in contexts]
            found = {key: self._cache.get(key) for key in keys}
            new = {key: z for key, z in zip(keys, contexts, strict=True) if found[key] is None}
            batch = self._batch(list(new.values())) if new else None
        except (TypeError, ValueError):
            self._batch(contexts, first_row)  # fails again, and names the row
            raise
        for index, key in enumerate(new):
            assert batch is not None
            stage = batch.single(index)
            found[key] = self._cache.keep(key, stage, 2 * stage.nbytes)
        return [found[key] for key in keys]  # type: ignore[misc]

    def _any_stage(self) -> Stage:
        """A stage for the geometry alone, in a game whose followers ignore the context."""
        assert self._followers is not None
        leader = self._payoffs.leader
        leader = np.zeros_like(self._followers) if leader is None else leader
        return Stage(leader, self._followers, self.ties, self._shared)

    def _outcome(self, stage: Stage, strategy: Any, name: str = "strategy") -> tuple[Ints, Floats]:
        """Each type's response to `strategy`, and the leader's utility against it."""
        if type(strategy) is np.ndarray and strategy.dtype == float and strategy.ndim == 1:
            known: tuple[Ints, Floats] | None = self._cache.get((stage, strategy.tobytes()))
            if known is not None:
                return known
        point = as_distribution(strategy, self.n_leader_actions, name)[:, None]
        responses = stage.responses(point)
        outcome = responses[:, 0], stage.utilities(point, responses)[:, 0]
        return self._cache.keep((stage, point.tobytes()), outcome, 16 * self.n_types)


def as_game(game: Any) -> Game:
    """Check that `game` is a `Game`."""
    if not isinstance(game, Game):
        raise TypeError(
            f"game must be a Game, not {type(game).__name__}; make one with Game(leader, followers)"
        )
    return game
