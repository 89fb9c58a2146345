"""Halving, for followers whose type is a function of the context. Not from the paper."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from stackbook.extremes import DELTA
from stackbook.game import Game
from stackbook.hypotheses import Hypothesis, as_hypotheses, predictions
from stackbook.learners.base import Learner
from stackbook.validation import Floats, as_index


class Halving(Learner):
    """Play the optimum against the type that most surviving hypotheses predict (Littlestone, 1988).

    If one of the hypotheses H gives every follower's type, then on any contexts its realised
    regret (Definition 2.3) is at most ``log2(len(H)) + delta * T``, for utilities in [0, 1].

    Parameters
    ----------
    game : Game
        The game.
    horizon : int, optional
        The number of rounds. The algorithm does not need it.
    rng : optional
        Accepted so that every learner is built alike; the algorithm is deterministic.
    hypotheses : sequence of callable
        Each maps a context, as given to `act`, to a type. Every survivor is called in every
        round. A tied vote goes to the lowest type.
    strategies : array_like, optional
        (n, A) mixed strategies to choose from, in place of the extreme points.
    delta : float
        As for `extreme_points`.

    Attributes
    ----------
    hypotheses : tuple of callable
        The whole class.
    survivors : list of int
        The positions in `hypotheses` of those that have been right in every round.
    mistakes : int
        The number of rounds in which the vote was wrong.

    Examples
    --------
    >>> from stackbook.instances import matching_game
    >>> rules = [lambda z, s=s: int(z <= s) for s in (0.2, 0.4, 0.6, 0.8)]
    >>> learner = Halving(matching_game(), hypotheses=rules)
    >>> learner.act(0.7)
    array([1., 0.])
    >>> learner.observe(follower_type=1)
    >>> learner.survivors, learner.mistakes
    ([3], 1)
    """

    def __init__(
        self,
        game: Game,
        horizon: int | None = None,
        rng: Any = None,
        *,
        hypotheses: Sequence[Hypothesis],
        strategies: ArrayLike | None = None,
        delta: float = DELTA,
    ) -> None:
        super().__init__(game, horizon, rng, strategies, delta)
        self.hypotheses = as_hypotheses(hypotheses)
        self.survivors = list(range(len(self.hypotheses)))
        self.mistakes = 0

    def act(self, context: Any = None) -> Floats:
        """Commit to a mixed strategy, (A,), for this context."""
        n_types = self.game.n_types
        votes = predictions(self.hypotheses, self.survivors, context, n_types)
        favourite = int(np.bincount(votes).argmax())
        choice = self.choices.best(np.eye(1, n_types, favourite)[0], context)
        self._votes, self._favourite = votes, favourite
        return self._commit(choice)

    def observe(self, *, follower_type: int | None = None, **other: Any) -> None:
        """End the round by learning the follower's type.

        Raises
        ------
        ValueError
            If no survivor predicted it, so that the truth is outside the class. The learner is
            left as it was, still waiting for this round's type.
        """
        self._require_predicted(follower_type, other)
        k = self._accept_type(follower_type, other)
        self.survivors = [h for h, vote in zip(self.survivors, self._votes) if vote == k]
        self.mistakes += k != self._favourite

    def _require_predicted(self, follower_type: Any, other: dict[str, Any]) -> None:
        self._awaiting("follower_type", follower_type, other)
        k = as_index(follower_type, self.game.n_types, "follower_type")
        if k not in self._votes:
            raise ValueError(
                f"follower_type={k} contradicts every hypothesis that fits the {self.rounds} "
                "earlier rounds, so the truth is outside the class; check the type, add "
                "hypotheses, or use a learner that needs none, such as PerturbedGreedy"
            )
