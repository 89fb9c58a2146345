"""The round loop, which enforces who knows what."""

from __future__ import annotations

import copy
import inspect
from collections.abc import Mapping
from typing import Any

import numpy as np

from stackbook._support.contexts import Diary
from stackbook._support.labels import Position
from stackbook._support.validation import as_rng
from stackbook.games.game import Game, as_game
from stackbook.games.payoffs import LinearPayoffs
from stackbook.games.situation import Situation
from stackbook.learners.base import Learner
from stackbook.simulation.draws import Draws, read_horizon, read_sources, type_probabilities
from stackbook.simulation.nature import Adaptive, History, Source, Stochastic
from stackbook.simulation.run import Run


def play(
    game: Game,
    learner: Any,
    *,
    contexts: Any = None,
    followers: Any = None,
    horizon: int | None = None,
    rng: Any = None,
) -> Run:
    """Play one learner against nature.

    Parameters
    ----------
    game : Game
        The game.
    learner : object
        Anything with ``act(context)`` and ``observe``. If `observe` has a parameter
        ``follower_type`` it gets the type. Otherwise it gets ``follower_action``, and never the
        type. If it has a parameter ``reward``, it gets that as well.
    contexts, followers : Stochastic, Fixed, Adaptive, sequence or callable
        Where each comes from. A sequence is fixed in advance, and a function of the `History`
        is adaptive. Leave out `contexts` in a game with none, and `followers` with one type.
    horizon : int, optional
        The number of rounds. The default is the length of a fixed source that does not repeat,
        or else the learner's `horizon`.
    rng : optional
        Nature's randomness: anything that `numpy.random.default_rng` takes.

    Returns
    -------
    Run

    Examples
    --------
    >>> import stackbook as sb
    >>> game = sb.Game([[1, 0], [0, 1]], [[[1, 0], [1, 0]], [[0, 1], [0, 1]]])
    >>> sb.play(game, sb.Greedy(game), followers=[1, 1, 1, 0]).rewards[1:]
    array([1., 1., 0.])
    """
    sources = read_sources(as_game(game), contexts, followers)
    horizon = read_horizon(sources, horizon, getattr(learner, "horizon", None))
    seeds = as_rng(rng).integers(2**63, size=2).tolist()
    return play_together(game, {type(learner).__name__: learner}, sources, horizon, seeds)[0]


def feedback_names(learner: Any) -> tuple[str, ...]:
    """The keywords that this learner's `observe` is to be given."""
    if isinstance(learner, type) or not all(hasattr(learner, m) for m in ("act", "observe")):
        raise TypeError(
            f"learner must be an instance with act and observe, not {learner!r}; build one as "
            "in Greedy(game, horizon)"
        )
    parameters = inspect.signature(learner.observe).parameters
    reward = ("reward",) if "reward" in parameters else ()
    for name in ("follower_type", "follower_action"):
        if name in parameters:
            return name, *reward
    if any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters.values()):
        return "follower_type", *reward
    raise TypeError("learner.observe must have a parameter follower_type or follower_action")


def play_together(
    game: Game,
    learners: Mapping[str, Any],
    sources: tuple[Source, Source],
    horizon: int,
    seeds: list[int],
    *,
    copy_adversaries: bool = False,
    on_progress: Any = None,
) -> list[Run]:
    """Play each learner against the same draws, a stretch at a time, so as to share geometry."""
    draws = Draws(game, sources, horizon, seeds)
    players = [
        _Player(name, learner, draws, copy_adversaries) for name, learner in learners.items()
    ]
    scopes = [x.scope if isinstance(x, Learner) else None for x in learners.values()]
    scopes = list({scope and scope.key: scope for scope in scopes}.values())
    step = game.batch_size if draws.contexts is not None else 256
    for start in range(0, horizon, step):
        rounds = range(start, min(start + step, horizon))
        days = None
        if draws.contexts is not None:
            days = game.at_each(draws.contexts[start : rounds.stop], start, scopes)
        for player in players:
            player.play(rounds, days)
        if on_progress is not None:
            on_progress(len(rounds) / horizon)
    return [player.finished() for player in players]


class _Player:
    """One learner at play, with its own record and its own adversaries."""

    def __init__(self, name: str, learner: Any, draws: Draws, copy_adversaries: bool) -> None:
        self.name, self.learner, self.draws, self.game = name, learner, draws, draws.game
        self.feedback = feedback_names(learner)
        adversaries = [s if isinstance(s, Adaptive) else None for s in draws.sources]
        self.picks_context, self.picks_type = (
            copy.deepcopy(adversaries) if copy_adversaries else adversaries
        )
        rng = np.random.default_rng(draws.seeds)
        self.history = History(draws.horizon, self.game.n_leader_actions, rng)
        self.probabilities = type_probabilities(draws.sources[1], self.game)
        self.expected = None if self.probabilities is None else np.zeros(draws.horizon)
        self.adaptive, self.diary = any(adversaries), Diary()
        self.history.contexts = self.diary.values
        self.index = Position if self.game.types or self.game.follower_actions else int

    def play(self, rounds: range, days: list[Situation] | None) -> None:
        """Play these rounds, in the given situations or in those that an adversary chooses."""
        contexts, types = self.draws.contexts, self.draws.types
        history, learner = self.history, self.learner
        name, sees_reward = self.feedback[0], "reward" in self.feedback
        sees_type = name == "follower_type"
        for t in rounds:
            today = days[t - rounds.start] if days else self._chosen_situation()
            context = today.context if contexts is None else contexts[t]
            follower = self._chosen_type(context) if types is None else types[t]

            played = today.evaluate(learner.act(context), "the strategy from act")
            action, reward = played.responses.item(follower), played.utilities.item(follower)
            seen: dict[str, Any] = {name: self.index(follower if sees_type else action)}
            if sees_reward:
                seen["reward"] = reward
            learner.observe(**seen)

            history.add(played.strategy, follower, action, reward)
            if self.expected is not None:
                self.expected[t] = played.utilities.dot(self.probabilities)  # type: ignore[arg-type]
            if self.adaptive:
                (history.contexts.append if days else self.diary.add)(context)

    def _chosen_situation(self) -> Situation:
        assert self.picks_context is not None
        return self.game.at(self.game.model.read(self.history.ask(self.picks_context)))

    def _chosen_type(self, context: Any) -> int:
        assert self.picks_type is not None
        sees = self.picks_type.sees_context or not isinstance(self.draws.sources[0], Stochastic)
        follower = self.history.ask(self.picks_type, *[context] * sees)
        return self.game.axes.types.index(follower, "the type chosen by followers")

    def finished(self) -> Run:
        history, contexts = self.history, self.draws.contexts
        if contexts is None:
            linear = isinstance(self.game.model, LinearPayoffs)
            contexts = np.array(history.contexts) if linear else self.diary.finished()
        columns = history.columns()
        return Run(
            self.name, self.game, contexts, *columns, self.expected, sources=self.draws.sources
        )
