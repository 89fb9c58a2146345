"""The baseline that ignores side information: Hedge over fixed strategies."""

from __future__ import annotations

from typing import Any

from numpy.typing import ArrayLike

from stackbook.extremes import DELTA, regions_of
from stackbook.game import Game, as_game
from stackbook.learners.base import Learner
from stackbook.learners.choices import finest_resolution, row_of, simplex_grid
from stackbook.learners.hedge import tuned_hedge
from stackbook.validation import Floats, as_positive


class ContextBlindHedge(Learner):
    """Hedge over fixed mixed strategies (Balcan, Blum, Haghtalab and Procaccia, 2015).

    The context plays no part in its choice. It is used afterwards, to score every strategy.

    Parameters
    ----------
    game : Game
        The game.
    horizon : int
        The number of rounds, T.
    rng : optional
        Anything that `numpy.random.default_rng` takes.
    learning_rate : float, optional
        Hedge's rate, for utilities rescaled to [0, 1]. The default is ``sqrt(log(n) / T)``.
    strategies : array_like, optional
        (n, A) mixed strategies. The default is the extreme points if the followers ignore the
        context. Otherwise no one list of them exists, and it is the grid of step 1/10, or the
        finest coarser one with at most 1,001 points.
    delta : float
        As for `extreme_points`.

    Attributes
    ----------
    strategies : ndarray
        (n, A) the experts.
    hedge : Hedge
        The distribution over them, and their rescaled total utilities.
    """

    def __init__(
        self,
        game: Game,
        horizon: int,
        rng: Any = None,
        *,
        learning_rate: float | None = None,
        strategies: ArrayLike | None = None,
        delta: float = DELTA,
    ) -> None:
        if strategies is None:
            strategies = fixed_strategies(as_game(game), as_positive(delta, "delta"))
        super().__init__(game, horizon, rng, strategies, delta)
        assert self.choices.strategies is not None
        self.strategies = self.choices.strategies.copy()
        self.hedge = tuned_hedge(len(self.strategies), self._known_horizon(), learning_rate)

    def act(self, context: Any = None) -> Floats:
        """Commit to a mixed strategy, (A,), chosen without regard to the context."""
        self._menu = self.choices.menu(context)
        return self._commit(row_of(self._menu, self.hedge.sample(self.rng)))

    def observe(self, *, follower_type: int | None = None, **other: Any) -> None:
        """End the round by learning the follower's type."""
        k = self._accept_type(follower_type, other)
        self.hedge.update(self.game.rescale(self._menu.utilities[:, k]))


def fixed_strategies(game: Game, delta: float = DELTA) -> Floats:
    """The strategies among which to look for the best one that ignores the context."""
    if game.followers_ignore_context:
        return regions_of(game._any_stage(), delta).strategies.T
    n_actions = game.n_leader_actions
    return simplex_grid(n_actions, finest_resolution(n_actions, most=10, size=1_001))
