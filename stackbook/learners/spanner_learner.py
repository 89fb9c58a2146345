"""What Algorithms 3 and 4 share: a spanner, and the way to measure its elements."""

from __future__ import annotations

from typing import Any

from numpy.typing import ArrayLike

from stackbook.game import Game
from stackbook.learners.base import Learner
from stackbook.learners.choices import Choice
from stackbook.spanner import barycentric_spanner


class SpannerLearner(Learner):
    """A learner that sees only actions, in a game whose followers ignore the context."""

    def __init__(
        self, game: Game, horizon: int, rng: Any, strategies: ArrayLike | None, delta: float
    ) -> None:
        super().__init__(game, horizon, rng, strategies, delta)
        self._require_common_payoffs()
        self.spanner = barycentric_spanner(game, strategies=strategies, delta=delta)

    def _probe(self, element: int, context: Any) -> Choice:
        """The strategy that measures one element of the spanner."""
        strategy = self.spanner.strategies[element]
        return Choice(strategy, *self.game._outcome(self.game._stage(context), strategy))
