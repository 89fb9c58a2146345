"""The finite class of policies that Algorithms 2 and 4 run Hedge over."""

from __future__ import annotations

import numpy as np

from stackbook.cache import Cache
from stackbook.extremes import ExtremePoints
from stackbook.learners.choices import finest_resolution, simplex_grid
from stackbook.validation import Floats, Ints, as_count

DEFAULT_SIZE = 5_000  # the most policies that a default grid has
PRUNING_LIMIT = 2_000  # on strategies * K, for comparing the strategies in pairs
CHUNK = 100_000  # scores in a working array


class Policies:
    """One policy for each point of a grid of weights on the types: play the best against it."""

    def __init__(self, n_types: int, resolution: int | None, finest: int, cache: Cache) -> None:
        if resolution is None:
            resolution = finest_resolution(n_types, finest, DEFAULT_SIZE)
        self.resolution = as_count(resolution, "resolution")
        self.weights: Floats = simplex_grid(n_types, self.resolution)
        self._cache = cache  # the game's, so that learners with one grid share their choices

    def __len__(self) -> int:
        return len(self.weights)

    def choose(self, menu: ExtremePoints) -> Ints:
        """The row of `menu` that each policy plays."""
        rows: Ints | None = self._cache.get((menu, self.resolution))
        if rows is None:
            scores, candidates = menu._ranked, np.arange(len(menu))
            if len(menu) * self.weights.shape[1] < min(len(self), PRUNING_LIMIT):
                # No policy plays a strategy that another beats against every type.
                beaten = np.logical_and.reduce(scores[:, :, None] > scores[:, None, :])
                candidates = (~np.logical_or.reduce(beaten)).nonzero()[0]
                scores = scores.take(candidates, axis=1)
            step = max(1, CHUNK // len(candidates))
            parts = (self.weights[i : i + step] @ scores for i in range(0, len(self), step))
            rows = candidates[np.concatenate([part.argmax(axis=1) for part in parts])]
            rows = rows.astype(np.min_scalar_type(len(menu)))  # more of them fit in the cache
            self._cache.keep((menu, self.resolution), rows, rows.nbytes)
        return rows
