"""Regularised least squares and its confidence ellipsoid (Abbasi-Yadkori et al., 2011)."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from stackbook._support.validation import Floats, as_floats, as_positive, as_probability

NOISE = 0.5  # a reward in an interval of length 1 is sub-Gaussian with this constant
TIE = 1e-11  # hopes this close count as equal, so that every machine picks the same row


class Regression:
    """An estimate of θ from rewards with mean ``features @ θ``, where θ's norm is bounded.

    The Gram matrix Λ is `regulariser` times the identity, plus each observed feature vector's
    outer product.

    Attributes
    ----------
    estimate : ndarray
        The centre of the ellipsoid.
    information : float
        ``log det(Λ / regulariser)``.
    """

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
        # Λ's inverse is kept as root @ root.T, which rounding error cannot make indefinite.
        self._root = np.eye(dimension) / math.sqrt(regulariser)
        self.estimate: Floats = np.zeros(dimension)
        self.information = 0.0

    @property
    def inverse_gram(self) -> Floats:
        """The inverse of Λ."""
        return self._root @ self._root.T

    @property
    def width(self) -> float:
        """The ellipsoid's radius: the given one, or else the one that the theory guarantees."""
        if self._width is not None:
            return self._width
        return NOISE * math.sqrt(self.information + self._surprise) + self._bias

    def doubt(self, features: Floats) -> Floats:
        """``sqrt(row @ inverse_gram @ row)`` for one feature vector, or for each of several."""
        whitened = features @ self._root
        lengths: Floats = np.sqrt(np.add.reduce(whitened * whitened, axis=-1))
        return lengths

    def most_promising(self, features: Floats) -> int:
        """The row of `features` whose reward could be highest, for some θ in the ellipsoid."""
        hopes = features @ self.estimate + self.width * self.doubt(features)
        return int((hopes >= hopes[hopes.argmax()] - TIE).argmax())

    def update(self, features: Floats, reward: float) -> None:
        """Add one observation, by the square-root form of the Sherman-Morrison formula."""
        whitened = features @ self._root
        direction, growth = self._root.dot(whitened), 1 + float(whitened.dot(whitened))
        error = reward - self.estimate.dot(features)
        self.estimate = self.estimate + direction * (error / growth)
        self._root -= direction[:, None] * (whitened / (growth + math.sqrt(growth)))
        self.information += math.log(growth)

    def distance(self, truth: ArrayLike) -> float:
        """The distance from the estimate to `truth`: at most `width` inside the ellipsoid."""
        point = as_floats(truth, "truth")
        if point.shape != self.estimate.shape:
            raise ValueError(
                f"truth must have {len(self.estimate)} entries, not shape {point.shape}"
            )
        return float(np.linalg.norm(np.linalg.solve(self._root, point - self.estimate)))
