"""What every learner shares: its set-up, and the checks on the order and content of feedback."""

from __future__ import annotations

from typing import Any

from numpy.typing import ArrayLike

from stackbook.game import Game, as_game
from stackbook.learners.choices import Choice, Choices
from stackbook.validation import Floats, as_count, as_index, as_rng


class Learner:
    """The base of the built-in learners. A learner of your own needs only `act` and `observe`.

    Calling `act` again before `observe` replaces the commitment; only `observe` ends a round.
    """

    def __init__(
        self, game: Game, horizon: int | None, rng: Any, strategies: ArrayLike | None, delta: float
    ) -> None:
        self.game = as_game(game)
        self.horizon = None if horizon is None else as_count(horizon, "horizon")
        self.choices = Choices(game, strategies, delta)
        self.rng = as_rng(rng)
        self.rounds = 0
        self._choice: Choice | None = None

    def _known_horizon(self) -> int:
        if self.horizon is None:
            raise ValueError(
                f"horizon is missing; {type(self).__name__} needs the number of rounds"
            )
        return self.horizon

    def _commit(self, choice: Choice) -> Floats:
        """Remember the choice until its feedback comes, and hand out its strategy."""
        self._choice = choice
        return choice.strategy.copy()

    def _accept_type(self, follower_type: Any, other: dict[str, Any]) -> int:
        """Check full feedback, and end the round."""
        self._awaiting("follower_type", follower_type, other)
        index = as_index(follower_type, self.game.n_types, "follower_type")
        self._choice, self.rounds = None, self.rounds + 1
        return index

    def _accept_action(self, follower_action: Any, other: dict[str, Any]) -> int:
        """Check bandit feedback, and end the round."""
        possible = self._awaiting("follower_action", follower_action, other).responses.tolist()
        action = as_index(follower_action, self.game.n_follower_actions, "follower_action")
        if action not in possible:
            raise ValueError(
                f"follower_action={action} is impossible: against the strategy just played the "
                f"types take actions {sorted(set(possible))}; check the action, or add the type "
                "that took it to the game"
            )
        self._choice, self.rounds = None, self.rounds + 1
        return action

    def _awaiting(self, name: str, value: Any, other: dict[str, Any]) -> Choice:
        if other or value is None:
            given = f", not {', '.join(other)}" if other else ""
            raise TypeError(
                f"{type(self).__name__} learns from {name}{given}; call observe({name}=...)"
            )
        if self._choice is None:
            raise ValueError("observe came before act; call act(context) first in every round")
        return self._choice

    def _require_common_payoffs(self) -> None:
        if self.game.leader_depends_on_type:
            raise ValueError(
                "game has leader payoffs that depend on the type, so an action does not tell "
                f"{type(self).__name__} what it earned; give the leader one (A, F) matrix, or use "
                "Greedy or PerturbedGreedy with observed types"
            )
