"""Algorithm 1's two estimates of what the next follower will do."""

from __future__ import annotations

import numpy as np

from stackbook.validation import Floats, Ints


class TypeFrequencies:
    """Corollary 4.7's estimate: how often each type has come."""

    def __init__(self, n_types: int) -> None:
        self.counts = np.zeros(n_types)

    def update(self, follower_type: int) -> None:
        """Count one follower."""
        self.counts[follower_type] += 1

    def type_probabilities(self) -> Floats:
        """The (K,) estimate, which is uniform before the first follower."""
        seen = self.counts.sum()
        return self.counts / seen if seen else np.full(len(self.counts), 1 / len(self.counts))


class ResponseFrequencies:
    """Corollary 4.8's estimate: how often past followers would have taken each action."""

    def __init__(self, n_types: int, n_follower_actions: int) -> None:
        self.counts = np.zeros(n_types)
        self.actions = np.arange(n_follower_actions)

    def update(self, follower_type: int) -> None:
        """Count one follower."""
        self.counts[follower_type] += 1

    def response_probabilities(self, responses: Ints) -> Floats:
        """The (n, F) estimate for (n, K) response profiles; uniform before the first follower."""
        seen = self.counts.sum()
        if not seen:
            return np.full((len(responses), len(self.actions)), 1 / len(self.actions))
        shares: Floats = (responses[:, None, :] == self.actions[:, None]) @ self.counts / seen
        return shares
