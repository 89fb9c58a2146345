"""Algorithm 1: play the best strategy against an estimate of the followers."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from stackbook.extremes import DELTA
from stackbook.game import Game
from stackbook.learners.base import Learner
from stackbook.learners.choices import Choice, row_of
from stackbook.learners.estimators import ResponseFrequencies, TypeFrequencies
from stackbook.stage import ROUNDING
from stackbook.validation import Floats, as_distribution, as_weights
from stackbook.vertices import TooLargeError


class Greedy(Learner):
    """Algorithm 1, for i.i.d. followers and any contexts, with the type observed.

    Its expected regret (Definition 4.5) is O(sqrt(K T)). It runs on any game that `solve` does.

    Parameters
    ----------
    game : Game
        The game.
    horizon : int, optional
        The number of rounds. The algorithm does not need it.
    rng : optional
        Accepted so that every learner is built alike; the algorithm is deterministic.
    estimator : {"types", "responses"} or object
        Corollary 4.7's estimate, Corollary 4.8's, or your own. Yours has
        ``update(follower_type)``, and either ``type_probabilities()``, giving (K,), or
        ``response_probabilities(responses)``, mapping (n, K) response profiles to (n, F).
    strategies : array_like, optional
        (n, A) mixed strategies to choose from, in place of the extreme points.
    delta : float
        As for `extreme_points`.

    Attributes
    ----------
    estimator : object
        The estimate so far.

    Examples
    --------
    >>> learner = Greedy(Game([[1, 0], [0, 1]], [[[1, 0], [1, 0]], [[0, 1], [0, 1]]]))
    >>> _ = learner.act()
    >>> learner.observe(follower_type=1)
    >>> learner.act()
    array([0., 1.])
    """

    def __init__(
        self,
        game: Game,
        horizon: int | None = None,
        rng: Any = None,
        *,
        estimator: Any = "types",
        strategies: ArrayLike | None = None,
        delta: float = DELTA,
    ) -> None:
        super().__init__(game, horizon, rng, strategies, delta)
        self.estimator = self._read_estimator(estimator)

    def act(self, context: Any = None) -> Floats:
        """Commit to a mixed strategy, (A,), for this context."""
        if hasattr(self.estimator, "type_probabilities"):
            return self._commit(self.choices.best(self._type_estimate(), context))
        return self._commit(self._best_for_response_estimate(context))

    def observe(self, *, follower_type: int | None = None, **other: Any) -> None:
        """End the round by learning the follower's type."""
        self.estimator.update(self._accept_type(follower_type, other))

    def _type_estimate(self) -> Floats:
        estimate: Floats = self.estimator.type_probabilities()
        if type(self.estimator) is TypeFrequencies:
            return estimate
        return as_weights(estimate, self.game.n_types, "estimator.type_probabilities()")

    def _best_for_response_estimate(self, context: Any) -> Choice:
        stage = self.game._stage(context)
        leader = stage.leader[:, :, 0, 0]
        try:
            menu = self.choices.menu(context)
        except TooLargeError:
            if type(self.estimator) is not ResponseFrequencies:
                raise
            # This estimate is the type counts pushed through the best response.
            if self.estimator.counts.any():
                return self.choices.best(self.estimator.counts, context)
            pure = np.eye(len(leader))[leader.mean(axis=1).argmax()]
            return Choice(pure, *self.game._outcome(stage, pure))
        name = "estimator.response_probabilities()"
        estimate = self.estimator.response_probabilities(menu.responses.copy())
        estimate = as_distribution(estimate, leader.shape[1], name, rows=True)
        if estimate.shape[:-1] != (len(menu),):
            raise ValueError(f"{name} must give {len(menu)} rows, one for each response profile")
        scores = (estimate * (menu.strategies @ leader)).sum(axis=1)
        return row_of(menu, int((scores >= scores.max() - ROUNDING * abs(leader).max()).argmax()))

    def _read_estimator(self, estimator: Any) -> Any:
        game = self.game
        if isinstance(estimator, str):
            if estimator == "types":
                return TypeFrequencies(game.n_types)
            if estimator != "responses":
                raise ValueError(f"estimator must be 'types' or 'responses', not {estimator!r}")
            estimator = ResponseFrequencies(game.n_types, game.n_follower_actions)
        of_types = hasattr(estimator, "type_probabilities")
        estimates = of_types or hasattr(estimator, "response_probabilities")
        if isinstance(estimator, type) or not (estimates and hasattr(estimator, "update")):
            raise TypeError(
                "estimator must be 'types', 'responses', or an instance with update(follower_type) "
                "and either type_probabilities() or response_probabilities(responses)"
            )
        if not of_types and game.leader_depends_on_type:
            raise ValueError(
                "an estimator of responses cannot value leader payoffs that depend on the type; "
                "use estimator='types'"
            )
        return estimator
