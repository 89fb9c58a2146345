"""The round loop, which enforces who knows what."""

from __future__ import annotations

import copy
import inspect
from collections.abc import Mapping
from typing import Any

import numpy as np

from stackbook.commitment import batch_size, optimise
from stackbook.extremes import DELTA, is_small, menu_of, prepare_menus
from stackbook.game import Game, as_game
from stackbook.learners.base import Learner
from stackbook.nature import Adaptive, Fixed, History, Source, Stochastic, as_source, snapshot
from stackbook.payoffs import LinearPayoffs
from stackbook.run import Benchmark, Run
from stackbook.stage import Stage
from stackbook.validation import Floats, as_count, as_index, as_rng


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


def read_sources(game: Game, contexts: Any, followers: Any) -> tuple[Source, Source]:
    """Check the sources against the game, as far as that can be done before any draw."""
    if contexts is None:
        try:
            game._payoffs.read(None)
        except ValueError:
            raise ValueError("contexts is missing; this game's payoffs depend on them") from None
        contexts = Stochastic([None])
    if followers is None:
        if game.n_types > 1:
            raise ValueError(
                "followers is missing; give a list of types, or Stochastic.types(probabilities)"
            )
        followers = Stochastic([0])
    contexts, followers = as_source(contexts, "contexts"), as_source(followers, "followers")
    if getattr(contexts, "values", None) is not None:
        game._payoffs.read_many(contexts.values)
    if getattr(followers, "values", None) is not None:
        _read_types(followers.values, game.n_types)
    return contexts, followers


def read_horizon(sources: tuple[Source, Source], horizon: Any, fallback: Any = None) -> int:
    """Check the horizon, or find it from the sources that are fixed in advance."""
    lengths = {
        name: len(source.values)
        for name, source in zip(("contexts", "followers"), sources, strict=True)
        if isinstance(source, Fixed) and not source.repeat
    }
    if horizon is None:
        if len(set(lengths.values())) > 1:
            raise ValueError(
                f"contexts has {lengths['contexts']} rounds but followers has "
                f"{lengths['followers']}; make them equal, or give horizon="
            )
        horizon = next(iter(lengths.values()), fallback)
    if horizon is None:
        raise ValueError("horizon is missing; give the number of rounds")
    rounds = as_count(horizon, "horizon")
    for name, length in lengths.items():
        if length < rounds:
            raise ValueError(
                f"{name} has {length} rounds but horizon is {rounds}; give more, or use "
                "Fixed(values, repeat=True)"
            )
    return rounds


def _read_types(values: Any, n_types: int) -> list[int]:
    values = values.tolist() if isinstance(values, np.ndarray) else values
    if all(type(value) is int and 0 <= value < n_types for value in values):
        return list(values)
    try:
        return [as_index(value, n_types, f"followers row {t}") for t, value in enumerate(values)]
    except ValueError as error:
        raise ValueError(f"{error}; for probabilities use Stochastic.types(...)") from None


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
    draws = _Draws(game, sources, horizon, seeds)
    tables = [_Table(name, learner, draws, copy_adversaries) for name, learner in learners.items()]
    step = batch_size(game) if draws.contexts is not None else 256
    for start in range(0, horizon, step):
        rounds = range(start, min(start + step, horizon))
        stages = draws.prepare(rounds)
        for table in tables:
            table.play(rounds, stages)
        if on_progress is not None:
            on_progress(len(rounds) / horizon)
    return [table.finished() for table in tables]


class _Draws:
    """All that nature settles before the first round, and the best policy's rewards against it."""

    def __init__(
        self, game: Game, sources: tuple[Source, Source], horizon: int, seeds: list[int]
    ) -> None:
        self.game, self.sources, self.horizon, self.seeds = game, sources, horizon, seeds
        contexts, followers = sources
        self.contexts = self.types = None
        if not isinstance(contexts, Adaptive):
            drawn = contexts._draw(horizon, np.random.default_rng(seeds[0]))
            self.contexts = game._payoffs.read_many(drawn)
            if isinstance(self.contexts, np.ndarray):
                self.contexts.flags.writeable = False
        if not isinstance(followers, Adaptive):
            drawn = followers._draw(horizon, np.random.default_rng(seeds[1]))
            self.types = _read_types(drawn, game.n_types)

        # The comparator's mix of types, where it is known in advance and a regret will need it.
        self.probabilities: Any = None
        self.weights: Floats | None = None
        if isinstance(followers, Stochastic) and followers.values is not None:
            support = _read_types(followers.values, game.n_types)
            self.probabilities = np.bincount(support, followers.probabilities, game.n_types)
            self.weights = self.probabilities
        elif isinstance(contexts, Stochastic) and self.types is not None:
            self.weights = np.bincount(self.types, minlength=game.n_types) / horizon
        self.small = is_small(game)
        self.benchmark = self.new_benchmark()

    def new_benchmark(self) -> Benchmark | None:
        if self.weights is None:
            return None
        self._key = self.weights.tobytes(), "optimum"
        return Benchmark(self.weights, np.zeros(self.horizon), np.zeros(self.horizon))

    def prepare(self, rounds: range) -> list[Stage] | None:
        """Do the geometry of these rounds in one batch, if their contexts are known."""
        if self.contexts is None:
            return None
        self.game._cache.reserve(self.game._cache.budget // 2)
        stages = self.game._stages(self.contexts[rounds.start : rounds.stop], rounds.start)
        if self.small:
            prepare_menus(self.game, stages, DELTA)
        if self.benchmark is not None:
            self.score(self.benchmark, rounds.start, stages)
        return stages

    def score(self, benchmark: Benchmark, start: int, stages: list[Stage]) -> None:
        """Record what the comparator earns in the rounds from `start` on."""
        assert self.types is not None
        optima = {stage: self._optimum(stage, benchmark.weights) for stage in set(stages)}
        limits = np.array([optima[stage] for stage in stages])
        rounds = slice(start, start + len(stages))
        benchmark.expected[rounds] = (limits * benchmark.weights).sum(axis=1)
        benchmark.realised[rounds] = limits[np.arange(len(stages)), self.types[rounds]]

    def _optimum(self, stage: Stage, weights: Floats) -> Floats:
        if self.small:
            limits = menu_of(self.game, stage, DELTA).limits
            values = limits @ weights
            top = values.max()
            best: Floats = limits[(values >= top - 1e-14 * abs(top)).argmax()]
            return best
        known: Floats | None = self.game._cache.get((stage, self._key))
        if known is None:
            known = optimise(stage, weights[:, None], DELTA).limits[:, 0]
            self.game._cache.keep((stage, self._key), known, known.nbytes)
        return known


class _Table:
    """One learner at play, with its own record and its own adversaries."""

    def __init__(self, name: str, learner: Any, draws: _Draws, copy_adversaries: bool) -> None:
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
