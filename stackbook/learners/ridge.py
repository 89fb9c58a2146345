"""Ridge regression with a confidence ellipsoid (Abbasi-Yadkori, Pál and Szepesvári, 2011)."""

from __future__ import annotations

import math

import numpy as np

from stackbook.validation import Floats, as_positive, as_probability

NOISE = 0.5  # a reward in an interval of length 1 is sub-Gaussian with this constant


class Ridge:
    """An estimate of θ from rewards with mean ``features @ θ``, where θ's norm is bounded."""

    def __init__(
        self,
        dimension: int,
        norm_bound: float,
        regulariser: float,
        failure_probability: float,
        width: float | None,
    ) -> None:
        regulariser = as_positive(regulariser, "regulariser")
        self._width = None if width is None else as_positive(width, "width", or_zero=True)
        self._bias = math.sqrt(regulariser) * as_positive(norm_bound, "norm_bound")
        self._surprise = -2 * math.log(as_probability(failure_probability, "failure_probability"))
        self._information = 0.0  # log(det(gram) / det(regulariser * identity))
        self._moments = np.zeros(dimension)
        self.inverse_gram: Floats = np.eye(dimension) / regulariser
        self.estimate: Floats = np.zeros(dimension)

    @property
    def width(self) -> float:
        """The ellipsoid's radius: the given one, or else the one that the theory guarantees."""
        if self._width is not None:
            return self._width
        return NOISE * math.sqrt(self._information + self._surprise) + self._bias

    def most_promising(self, features: Floats) -> int:
        """The row of `features` whose reward could be highest, for some θ in the ellipsoid."""
        doubt = np.sqrt(np.abs((features @ self.inverse_gram * features).sum(axis=1)))
        hopes = features @ self.estimate + self.width * doubt
        return int((hopes >= hopes.max() - 1e-11).argmax())

    def update(self, features: Floats, reward: float) -> None:
        """Add one observation, by the Sherman-Morrison formula."""
        direction = self.inverse_gram @ features
        growth = 1 + features @ direction
        self.inverse_gram -= direction[:, None] * (direction / growth)
        self._information += math.log(growth)
        self._moments += reward * features
        self.estimate = self.inverse_gram @ self._moments

    def distance(self, truth: Floats) -> float:
        """The distance from the estimate to `truth`: at most `width` inside the ellipsoid."""
        error = truth - self.estimate
        return math.sqrt(error @ np.linalg.solve(self.inverse_gram, error))
