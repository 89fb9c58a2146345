"""A cache with a ceiling on its memory."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

Value = TypeVar("Value")

ENTRY_OVERHEAD = 800  # bytes: the key, the slot and a few array headers
MOST_LASTING = 4


class Cache(dict[Hashable, Any]):
    """A dictionary that empties itself when it outgrows `budget` bytes.

    The few latest *lasting* entries, which serve every context, are spared and not counted.
    Copies and pickles start empty. Threads may share one: a race costs a recomputation.
    """

    def __init__(self, budget: int) -> None:
        self.budget = budget
        self.used = 0
        self._lasting: list[Hashable] = []

    def fetch(self, key: Hashable, compute: Callable[[], Value], lasting: bool = False) -> Value:
        """Give the value for `key`, and compute it if it is not here."""
        value: Value | None = self.get(key)
        return self.keep(key, compute(), lasting) if value is None else value

    def keep(self, key: Hashable, value: Value, lasting: bool = False) -> Value:
        """Store a value that `get` did not find, and give it back."""
        if lasting:
            self._lasting.append(key)
            if len(self._lasting) > MOST_LASTING:
                self.pop(self._lasting.pop(0), None)
        else:
            size = ENTRY_OVERHEAD + 2 * _size(value)  # the key can be as large again
            self.reserve(size)
            self.used += size
        self[key] = value
        return value

    def reserve(self, size: int) -> None:
        """Make sure that `size` more bytes fit."""
        if self.used + size > self.budget:
            spared = {key: self.get(key) for key in self._lasting}
            self.clear()
            self.update(spared)
            self.used = 0

    def __reduce__(self) -> tuple[type[Cache], tuple[int]]:
        return Cache, (self.budget,)


def _size(value: Any) -> int:
    """The bytes in an array, in anything else with `nbytes`, or in a tuple of them."""
    return sum([part.nbytes for part in value]) if isinstance(value, tuple) else int(value.nbytes)
