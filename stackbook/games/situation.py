"""The game in one context: all that a learner, the round loop or a regret asks of it."""

from __future__ import annotations

import operator
from collections.abc import Callable, Hashable, Sequence
from typing import Any, Protocol, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from stackbook._support.cache import Cache
from stackbook._support.validation import Floats, as_positive
from stackbook.geometry.menus import DELTA, ExtremePoints, list_menus, menu_of
from stackbook.geometry.optima import optimise
from stackbook.geometry.stage import Choice, Stage

Value = TypeVar("Value")


class Rules(Protocol):
    """What a situation needs of its game."""

    n_types: int
    is_small: bool

    def rescale(self, utilities: Any) -> Any: ...
    def read_strategy(self, strategy: Any, name: str, *, rows: bool = False) -> Floats: ...
    def read_weights(self, weights: Any) -> Floats: ...


class Scope:
    """The strategies that the leader considers: the extreme points or a list, within a margin."""

    def __init__(
        self,
        game: Rules,
        strategies: ArrayLike | None = None,
        delta: float = DELTA,
        margin: float = 0.0,
    ) -> None:
        self.delta = as_positive(delta, "delta")
        self.margin = as_positive(margin, "margin", or_zero=True)
        self.strategies: Floats | None = None
        self.key: Hashable = self.delta, self.margin
        if strategies is not None:
            self.strategies = np.atleast_2d(game.read_strategy(strategies, "strategies", rows=True))
            self.key = self.strategies.tobytes(), self.margin


class Situation:
    """The game in one context, from `Game.at`. Its arrays are cached: do not change them.

    Attributes
    ----------
    context : object
        The side information, as it was given.

    Examples
    --------
    >>> import stackbook as sb
    >>> today = sb.instances.patrol_game().at(0.0)
    >>> today.best([5, 3, 2]).strategy.round(2)
    array([0.8, 0.2, 0. ])
    >>> today.evaluate([1, 0, 0]).responses
    array([1, 1, 2])
    """

    def __init__(self, game: Rules, context: Any, stage: Stage, scope: Scope, cache: Cache) -> None:
        self.game, self.context, self.stage, self.scope = game, context, stage, scope
        self._cache = cache
        self._notes: dict[str, Any] = {}

    @property
    def menu(self) -> ExtremePoints:
        """The extreme points, or else the learner's own `strategies`."""
        return self.remember("menu", self._list_menu)

    def pick(self, row: int) -> Choice:
        """Take one strategy from the menu.

        Parameters
        ----------
        row : int
            Its place there.

        Returns
        -------
        Choice
        """
        key = self.stage, self.scope.key, "pick", operator.index(row)
        return self._cache.get(key) or self._cache.keep(key, self._pick(row))

    def best(self, weights: ArrayLike) -> Choice:
        """Find the best strategy against a mix of types. A large game needs no menu for it.

        Parameters
        ----------
        weights : array_like
            (K,) non-negative weights on the types.

        Returns
        -------
        Choice
        """
        mix = self._read_mix(weights)
        if self.game.is_small or self.scope.strategies is not None:
            return self.pick(self.menu.best(mix))
        return self._hand_out(self.optimum(mix))

    def evaluate(self, strategy: ArrayLike, name: str = "strategy") -> Choice:
        """Find what any strategy provokes and earns.

        Parameters
        ----------
        strategy : array_like
            (A,) a mixed strategy.
        name : str
            What to call it in an error.

        Returns
        -------
        Choice
        """
        # A vector is checked when it is first evaluated, so one in the cache needs no check.
        vector: Any = strategy if _is_vector(strategy) else self.game.read_strategy(strategy, name)
        key = self.stage, vector.tobytes()
        return self._cache.get(key) or self._cache.keep(key, self._evaluate(vector, name))

    def gains(self, follower_type: int | None = None) -> Floats:
        """Give what each strategy on the menu earns, rescaled to [0, 1].

        Parameters
        ----------
        follower_type : int, optional
            Against whom. The default is every type.

        Returns
        -------
        ndarray
            (n,) for one type, or (n, K).
        """
        utilities = self.menu.utilities
        scaled: Floats = self.game.rescale(
            utilities if follower_type is None else utilities[:, follower_type]
        )
        return scaled

    def optimum(self, mix: Floats, time_limit: float | None = None) -> Choice:
        # As `best` for weights that sum to 1, but never from a menu.
        scope = self.scope
        return optimise(self.stage, mix[:, None], scope.delta, scope.margin, time_limit).column(0)

    def remember(self, key: Hashable, compute: Callable[[], Value]) -> Value:
        # Keep arrays that depend only on these payoffs and this scope, for all who ask by `key`.
        return self._cache.fetch((self.stage, self.scope.key, key), compute)

    def once(self, function: Callable[[Any], Value]) -> Value:
        # Apply a learner's method to the context, and keep the answer for the rest of the round.
        if function.__name__ not in self._notes:
            self._notes[function.__name__] = function(self.context)
        answer: Value = self._notes[function.__name__]
        return answer

    @staticmethod
    def list_together(situations: Sequence[Situation]) -> None:
        # List in one batch the menus that are not in the cache. All must have one scope.
        new = {today.stage: today for today in situations if not today.is_listed}
        if new:
            scope = situations[0].scope
            menus = list_menus(Stage.stack(list(new)), scope.delta, scope.margin)
            for today, menu in zip(new.values(), menus, strict=True):
                today.remember("menu", lambda menu=menu: menu)  # type: ignore[misc]

    @property
    def is_listed(self) -> bool:
        return (self.stage, self.scope.key, "menu") in self._cache

    def _list_menu(self) -> ExtremePoints:
        if self.scope.strategies is not None:
            return menu_of(self.stage, self.scope.strategies, self.scope.margin)
        return list_menus(self.stage, self.scope.delta, self.scope.margin)[0]

    def _pick(self, row: int) -> Choice:
        menu = self.menu
        strategy, utilities = menu.strategies[row], menu.utilities[row]
        return self._hand_out(Choice(strategy, menu.responses[row], utilities, menu.limits[row]))

    def _evaluate(self, strategy: Floats, name: str) -> Choice:
        return self.stage.evaluate(self.game.read_strategy(strategy, name)[:, None]).column(0)

    def _hand_out(self, choice: Choice) -> Choice:
        """Note what a strategy provokes, since whoever is shown it will ask."""
        self._cache.fetch((self.stage, choice.strategy.tobytes()), lambda: choice)
        return choice

    def _read_mix(self, weights: Any) -> Floats:
        if _is_vector(weights) and len(weights) == self.game.n_types:
            total = np.add.reduce(weights)
            if 0 < total < np.inf and weights[weights.argmin()] >= 0:
                mix: Floats = weights / total
                return mix
        return self.game.read_weights(weights)


def _is_vector(value: Any) -> bool:
    return type(value) is np.ndarray and value.dtype == float and value.ndim == 1
