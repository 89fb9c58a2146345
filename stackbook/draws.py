"""What nature settles before the first round, checked against the game."""

from __future__ import annotations

from typing import Any

import numpy as np

from stackbook.commitment import optimise
from stackbook.extremes import DELTA, is_small, menu_of, prepare_menus
from stackbook.game import Game
from stackbook.nature import Adaptive, Fixed, Source, Stochastic, as_source
from stackbook.run import Benchmark
from stackbook.stage import Stage
from stackbook.validation import Floats, as_count, as_index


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


class Draws:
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
        return Benchmark(self.weights, np.zeros(self.horizon), np.zeros(self.horizon))

    def prepare(self, rounds: range) -> list[Stage] | None:
        """Do the geometry of these rounds in one batch, if their contexts are known."""
        if self.contexts is None:
            return None
        if len(rounds) > 1:  # so that the batch is still in the cache when it is played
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
        key = stage, weights.tobytes(), "optimum"
        known: Floats | None = self.game._cache.get(key)
        if known is None:
            known = optimise(stage, weights[:, None], DELTA).limits[:, 0]
            self.game._cache.keep(key, known, 2 * known.nbytes)  # the key is as large again
        return known
