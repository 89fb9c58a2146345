"""Learners that cannot learn, which every check of a regret bound has to reject."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from stackbook._support.validation import Floats, as_rng
from stackbook.games.game import Game
from stackbook.simulation.makers import build
from stackbook.simulation.rounds import feedback_names


def deaf(make: Callable[..., Any]) -> Callable[..., Any]:
    """Make a learner deaf: whoever came, it is told of a uniformly drawn type.

    A learner of actions or rewards is told that type's. A report that it refuses with a
    `ValueError`, as `Halving` refuses an impossible type, is dropped.

    Parameters
    ----------
    make : callable
        A learner class or factory, as for `compare`.

    Returns
    -------
    callable
        A factory ``(game, horizon, rng=None)``. The types are drawn from `rng`, on a stream apart
        from the learner's own.

    Examples
    --------
    >>> import stackbook as sb
    >>> game = sb.Game([[1, 0], [0, 1]], [[[1, 0], [1, 0]], [[0, 1], [0, 1]]])
    >>> result = sb.compare(game, [sb.Greedy, deaf(sb.Greedy)], followers=[1] * 20, rng=0)
    >>> list(result.rewards)
    ['Greedy', 'deaf Greedy']
    """
    return _Factory(Deaf, make)


def frozen(make: Callable[..., Any]) -> Callable[..., Any]:
    """Freeze a learner: it is never told anything, so it acts for ever as in its first round.

    Parameters
    ----------
    make : callable
        A learner class or factory, as for `compare`.

    Returns
    -------
    callable
        A factory ``(game, horizon, rng=None)``.
    """
    return _Factory(Frozen, make)


def rumour(
    names: tuple[str, ...], game: Game, strategy: Floats, context: Any, rng: np.random.Generator
) -> dict[str, Any]:
    """The feedback, under these names, that a uniformly drawn type would have given."""
    k = int(rng.integers(game.n_types))
    told: dict[str, Any] = {"follower_type": k}
    if names == ("follower_type",):
        return told
    played = game.at(context).evaluate(strategy)
    told["follower_action"], told["reward"] = played.responses.item(k), played.utilities.item(k)
    return {name: told[name] for name in names}


class Frozen:
    """Passes on the contexts and no feedback. Its other attributes are the learner's."""

    def __init__(self, learner: Any, game: Game, rng: Any) -> None:
        self.learner, self.game = learner, game
        self._names = feedback_names(learner)

    def act(self, context: Any = None) -> Any:
        return self.learner.act(context)

    def observe(self, **feedback: Any) -> None:
        """Ignore what happened."""

    def __getattr__(self, name: str) -> Any:
        # A batch of true feedback must not reach the learner by the back door.
        if name.startswith("_") or name in ("learner", "learn_from"):
            raise AttributeError(f"a {type(self).__name__.lower()} learner has no {name}")
        return getattr(self.learner, name)


class Deaf(Frozen):
    """Passes on the contexts, and a rumour in place of the feedback."""

    def __init__(self, learner: Any, game: Game, rng: Any) -> None:
        super().__init__(learner, game, rng)
        self._rng = as_rng(rng).spawn(1)[0]
        self._round: tuple[Floats, Any] | None = None

    def act(self, context: Any = None) -> Any:
        strategy = self.learner.act(context)
        self._round = np.array(strategy), context
        return strategy

    def observe(self, **feedback: Any) -> None:
        """Ignore what happened, and tell the learner of a uniformly drawn type."""
        if self._round is None:
            raise ValueError("observe came before act; call act(context) first in every round")
        told = rumour(self._names, self.game, *self._round, self._rng)
        self._round = None
        with suppress(ValueError):
            self.learner.observe(**told)


class _Factory:
    def __init__(self, wrapper: type[Frozen], make: Callable[..., Any]) -> None:
        if not callable(make):
            raise TypeError(
                f"make is a {type(make).__name__} instance; give the class, or "
                "functools.partial(the class, option=...)"
            )
        self.wrapper, self.make = wrapper, make
        name = getattr(getattr(make, "func", make), "__name__", "learner")
        self.__name__ = f"{wrapper.__name__.lower()} {name}"

    def __call__(self, game: Game, horizon: Any = None, rng: Any = None) -> Frozen:
        return self.wrapper(build(self.make, game, horizon, rng), game, rng)
