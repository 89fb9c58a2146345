"""A cache with a ceiling on its memory."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any, TypeVar

Value = TypeVar("Value")

ENTRY_OVERHEAD = 800  # bytes: the key, the slot and a few array headers


class Cache(dict[Hashable, Any]):
    """A dictionary that empties itself when it outgrows `budget` bytes.

    Copies and pickles start empty. Threads may share one: a race costs a recomputation.
    """

    def __init__(self, budget: int) -> None:
        self.budget = budget
        self.used = 0

    def keep(self, key: Hashable, value: Value, size: int) -> Value:
        """Store `value`, whose arrays take `size` bytes, and return it."""
        self.reserve(size + ENTRY_OVERHEAD)
        self.used += size + ENTRY_OVERHEAD
        self[key] = value
        return value

    def reserve(self, size: int) -> None:
        """Make sure that `size` more bytes fit."""
        if self.used + size > self.budget:
            self.clear()
            self.used = 0

    def __reduce__(self) -> tuple[type[Cache], tuple[int]]:
        return Cache, (self.budget,)
