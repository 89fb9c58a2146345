"""Online learning in Stackelberg games with side information.

The library of the book of that name, after Harris, Wu and Balcan (NeurIPS 2024).
"""

from importlib import import_module
from types import ModuleType

from stackbook import instances, thresholds
from stackbook.commitment import Solution, solve, solve_many
from stackbook.comparison import Comparison
from stackbook.extremes import ExtremePoints, extreme_points
from stackbook.game import Game
from stackbook.hypotheses import littlestone_dimension
from stackbook.learners.block_hedge import BlockHedge
from stackbook.learners.choices import simplex_grid
from stackbook.learners.context_blind_hedge import ContextBlindHedge
from stackbook.learners.explore_then_commit import ExploreThenCommit
from stackbook.learners.greedy import Greedy
from stackbook.learners.halving import Halving
from stackbook.learners.hedge import Hedge
from stackbook.learners.oful import OFUL
from stackbook.learners.perturbed_greedy import PerturbedGreedy
from stackbook.learners.policy_hedge import PolicyHedge
from stackbook.learners.unknown_payoff_oful import UnknownPayoffOFUL
from stackbook.nature import Adaptive, Fixed, History, Stochastic
from stackbook.regret import Regret, best_fixed_strategy
from stackbook.repeats import compare
from stackbook.run import Run
from stackbook.security import SecurityGame, security_game
from stackbook.simulation import play
from stackbook.spanner import Spanner, barycentric_spanner

__all__ = [
    "OFUL",
    "Adaptive",
    "BlockHedge",
    "Comparison",
    "ContextBlindHedge",
    "ExploreThenCommit",
    "ExtremePoints",
    "Fixed",
    "Game",
    "Greedy",
    "Halving",
    "Hedge",
    "History",
    "PerturbedGreedy",
    "PolicyHedge",
    "Regret",
    "Run",
    "SecurityGame",
    "Solution",
    "Spanner",
    "Stochastic",
    "UnknownPayoffOFUL",
    "barycentric_spanner",
    "best_fixed_strategy",
    "compare",
    "extreme_points",
    "instances",
    "littlestone_dimension",
    "play",
    "security_game",
    "simplex_grid",
    "solve",
    "solve_many",
    "thresholds",
]


def __getattr__(name: str) -> ModuleType:
    # These two load SciPy's statistics and matplotlib, so they wait until they are asked for.
    if name in ("checks", "display"):
        return import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
