"""The record of one learner's play."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from stackbook.game import Game
from stackbook.nature import Source
from stackbook.tables import html_table
from stackbook.validation import Floats, Ints


@dataclass(frozen=True)
class Benchmark:
    """What the best policy for one mix of types earns in each round of a run."""

    weights: Floats
    expected: Floats  # against that mix
    realised: Floats  # against the follower who came


@dataclass(eq=False, repr=False)
class Run:
    """What happened in each of T rounds.

    Attributes
    ----------
    name : str
        The learner's name.
    game : Game
        The game.
    contexts : sequence
        (T,) the contexts; a (T, d) array in a linear game.
    follower_types, follower_actions : ndarray
        (T,) who came, and what they did.
    strategies : ndarray
        (T, A) the leader's commitments.
    rewards : ndarray
        (T,) the leader's utility against that action, in expectation over the mixed strategy.
    expected_rewards : ndarray or None
        (T,) the same in expectation over the type too, if the types' distribution is known.
    """

    name: str
    game: Game
    contexts: Any
    follower_types: Ints
    follower_actions: Ints
    strategies: Floats
    rewards: Floats
    expected_rewards: Floats | None
    _sources: tuple[Source, Source] = field(kw_only=True)  # of contexts, and of followers
    _benchmark: Benchmark | None = field(kw_only=True)

    def __len__(self) -> int:
        return len(self.rewards)

    def regret(self, kind: str, *, expectation: str = "auto") -> Any:
        """Measure one of the three regrets, in the units of the payoffs.

        Parameters
        ----------
        kind : {"realised", "stochastic_followers", "stochastic_contexts"}
            Definition 2.3, 4.5 or 4.9. They differ, so there is no default; see `Regret`.
        expectation : {"auto", "exact", "sampled"}
            How Definition 4.9's comparator is averaged over contexts; see `Regret`.

        Returns
        -------
        Regret
        """
        from stackbook.regret import measure_regret

        return measure_regret([self], kind, expectation)._single()

    def records(self) -> dict[str, Any]:
        """Give a column for each quantity, so that ``pandas.DataFrame(run.records())`` works.

        Returns
        -------
        dict
        """
        contexts = {"context": list(self.contexts)}
        if isinstance(self.contexts, np.ndarray) and self.contexts.ndim == 2:
            contexts = {f"context_{j}": column for j, column in enumerate(self.contexts.T)}
        return {
            "round": np.arange(len(self)),
            **contexts,
            **{f"strategy_{a}": column for a, column in enumerate(self.strategies.T)},
            "follower_type": self.follower_types,
            "follower_action": self.follower_actions,
            "reward": self.rewards,
        }

    def plot(self, kind: str = "reward", *, ax: Any = None, **options: Any) -> Any:
        """Plot the cumulative reward, or a regret. Needs matplotlib.

        Parameters
        ----------
        kind : str
            ``"reward"``, or a kind of regret.
        ax : matplotlib.axes.Axes, optional
            Where to draw.
        **options
            Passed to `regret`.

        Returns
        -------
        matplotlib.axes.Axes
        """
        from stackbook.display.results import plot_runs

        return plot_runs({self.name: [self]}, kind, ax, **options)

    def __repr__(self) -> str:
        return f"Run({self.name}, {len(self)} rounds, total reward {self.rewards.sum():.6g})"

    def _repr_html_(self) -> str:
        row = {"learner": self.name, "rounds": len(self), "total reward": self.rewards.sum()}
        return html_table([{**row, "reward per round": self.rewards.mean()}])
