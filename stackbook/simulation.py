"""The round loop, which enforces who knows what."""

from __future__ import annotations

import copy
import inspect
from collections.abc import Mapping
from typing import Any

import numpy as np

from stackbook.commitment import batch_size
from stackbook.draws import Draws, read_horizon, read_sources
from stackbook.game import Game, as_game
from stackbook.learners.base import Learner
from stackbook.nature import Adaptive, History, Source, Stochastic, snapshot
from stackbook.payoffs import LinearPayoffs
from stackbook.run import Run
from stackbook.stage import Stage
from stackbook.validation import as_index, as_rng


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
        The number of rounds. The default is the length of a fixed source, or else the learner's.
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
    step = batch_size(game) if draws.contexts is not None else 256
    for start in range(0, horizon, step):
        rounds = range(start, min(start + step, horizon))
        stages = draws.prepare(rounds)
        for player in players:
            player.play(rounds, stages)
        if on_progress is not None:
            on_progress(len(rounds) / horizon)
    return [player.finished() for player in players]


class _Player:
    """One learner at play, with its own record and its own adversaries."""

    def __init__(self, name: str, learner: Any, draws: Draws, copy_adversaries: bool) -> None:
        self.name, self.learner, self.draws, self.game = name, learner, draws, draws.game
        self.feedback = feedback_names(learner)
        # A built-in learner has already worked out what its strategy provokes in its own game.
        built_in = isinstance(learner, Learner) and type(learner).__module__.startswith("stackbook")
        self.knows_outcome = built_in and learner.game is self.game and "act" not in vars(learner)
        adversaries = [s if isinstance(s, Adaptive) else None for s in draws.sources]
        self.picks_context, self.picks_type = (
            copy.deepcopy(adversaries) if copy_adversaries else adversaries
        )
        rng = np.random.default_rng(draws.seeds)
        self.history = History(draws.horizon, self.game.n_leader_actions, rng)
        self.benchmark = draws.benchmark if draws.contexts is not None else draws.new_benchmark()
        self.expected = None if draws.probabilities is None else np.zeros(draws.horizon)
        self.adaptive = any(adversaries)

    def play(self, rounds: range, stages: list[Stage] | None) -> None:
        game, draws, history, learner = self.game, self.draws, self.history, self.learner
        for t in rounds:
            if stages is None:
                context, stage = self._chosen_context(t)
            else:
                context, stage = draws.contexts[t], stages[t - rounds.start]  # type: ignore[index]
            follower = self._chosen_type(context) if draws.types is None else draws.types[t]

            strategy = learner.act(context)
            if self.knows_outcome and learner._choice is not None:
                _, responses, utilities = learner._choice
            else:
                responses, utilities = game._outcome(stage, strategy, "the strategy from act")
            action, reward = int(responses[follower]), float(utilities[follower])
            history._strategies[t] = strategy
            seen = {"follower_type": follower, "follower_action": action, "reward": reward}
            learner.observe(**{name: seen[name] for name in self.feedback})

            history._types[t], history._actions[t], history._rewards[t] = follower, action, reward
            if self.expected is not None:
                self.expected[t] = utilities.dot(draws.probabilities)
            if self.adaptive:
                history.contexts.append(context if stages else snapshot(context))
                history.round = t + 1

    def _chosen_context(self, t: int) -> tuple[Any, Stage]:
        assert self.picks_context is not None
        context = self.game._payoffs.read(self.picks_context.choose(self.history))
        stage = self.game._stage(context)
        if self.benchmark is not None:
            self.draws.score(self.benchmark, t, [stage])
        return context, stage

    def _chosen_type(self, context: Any) -> int:
        assert self.picks_type is not None
        if self.picks_type.sees_context or not isinstance(self.draws.sources[0], Stochastic):
            self.history._visible = (context,)
        follower = self.picks_type.choose(self.history)
        self.history._visible = ()
        return as_index(follower, self.game.n_types, "the type chosen by followers")

    def finished(self) -> Run:
        history, contexts = self.history, self.draws.contexts
        if contexts is None:
            linear = isinstance(self.game._payoffs, LinearPayoffs)
            contexts = np.array(history.contexts) if linear else history.contexts
        return Run(
            self.name,
            self.game,
            contexts,
            history._types,
            history._actions,
            history._strategies,
            history._rewards,
            self.expected,
            _sources=self.draws.sources,
            _benchmark=self.benchmark,
        )
