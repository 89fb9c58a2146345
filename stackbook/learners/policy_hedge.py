"""Algorithm 2: Hedge over the policies that are optimal for some mix of types."""

from __future__ import annotations

from typing import Any

from numpy.typing import ArrayLike

from stackbook.extremes import DELTA
from stackbook.game import Game
from stackbook.learners.base import Learner
from stackbook.learners.choices import row_of
from stackbook.learners.hedge import tuned_hedge
from stackbook.learners.policies import Policies
from stackbook.validation import Floats


class PolicyHedge(Learner):
    """Algorithm 2, for i.i.d. contexts and any followers, with the type observed.

    On the paper's grid its expected regret (Definition 4.9) is O(sqrt(K T log T) + K). A grid
    of resolution m adds at most K T / m.

    Parameters
    ----------
    game : Game
        The game.
    horizon : int
        The number of rounds, T.
    rng : optional
        Anything that `numpy.random.default_rng` takes.
    resolution : int, optional
        The weights on the types are the multiples of ``1 / resolution``. The default is the
        paper's T if that gives at most 5,000 policies, and else the finest that does.
    learning_rate : float, optional
        Hedge's rate, for utilities rescaled to [0, 1]. The default is Theorem 4.11's,
        ``sqrt(log(policies) / T)``.
    strategies : array_like, optional
        (n, A) mixed strategies to choose from, in place of the extreme points.
    delta : float
        As for `extreme_points`.

    Attributes
    ----------
    resolution : int
        The grid's resolution.
    weights : ndarray
        (policies, K) the weights on the types that define each policy.
    hedge : Hedge
        The distribution over policies, and their rescaled total utilities.
    """

    def __init__(
        self,
        game: Game,
        horizon: int,
        rng: Any = None,
        *,
        resolution: int | None = None,
        learning_rate: float | None = None,
        strategies: ArrayLike | None = None,
        delta: float = DELTA,
    ) -> None:
        super().__init__(game, horizon, rng, strategies, delta)
        horizon = self._known_horizon()
        self._policies = Policies(game.n_types, resolution, finest=horizon, cache=game._cache)
        self.resolution, self.weights = self._policies.resolution, self._policies.weights
        self.hedge = tuned_hedge(len(self.weights), horizon, learning_rate)

    def act(self, context: Any = None) -> Floats:
        """Commit to a mixed strategy, (A,), for this context."""
        self._menu = self.choices.menu(context)
        self._rows = self._policies.choose(self._menu)  # what every policy would play
        policy = self.hedge.sample(self.rng)
        return self._commit(row_of(self._menu, self._rows[policy]))

    def observe(self, *, follower_type: int | None = None, **other: Any) -> None:
        """End the round by learning the follower's type."""
        k = self._accept_type(follower_type, other)
        utilities = self.game.rescale(self._menu.utilities[:, k])
        self.hedge.update(utilities.take(self._rows))
