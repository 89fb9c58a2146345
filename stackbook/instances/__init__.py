"""Named games: the book's running example, the paper's set-up, and hard instances."""

from stackbook.instances.airports import airport_hours
from stackbook.instances.named import matching_game, random_linear_game
from stackbook.instances.patrol import POACHERS, SITES, patrol_game

__all__ = [
    "POACHERS",
    "SITES",
    "airport_hours",
    "matching_game",
    "patrol_game",
    "random_linear_game",
]
