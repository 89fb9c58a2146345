"""The bugs that `mutants` plants in a copy of the library, and the chapters that catch them."""

from typing import NamedTuple


class Bug(NamedTuple):
    """Replace ``old``, which the library's source holds exactly once, by ``new``."""

    chapters: tuple[str, ...]
    old: str
    new: str


ACT = "played = today.evaluate(learner.act("
# Greedy counts the round's type before it acts, and skips the count that would have come after.
PEEK = """if type(learner).__name__ == "Greedy":
                learner.estimator.update(follower)
                learner.estimator.update = lambda k: vars(learner.estimator).pop("update")
            """

BUGS = {
    "argmin": Bug(("05", "09"), "(self._ranked).argmax(", "(self._ranked).argmin("),
    "hedge-sign": Bug(("03", "06"), "self.totals += ", "self.totals -= "),
    "greedy-peeks": Bug(("05",), ACT, PEEK + ACT),
    "tie-rule": Bug(("02",), 'if self.ties == "first":', 'if self.ties != "first":'),
    "no-step": Bug(("02",), "Regions(points, strategies, ", "Regions(points, points, "),
    "no-swap": Bug(("08",), ".max() > 1 + EPSILON:", ".max() > np.inf:"),
    "counts-misses": Bug(("09",), "+= follower_action == ", "+= follower_action != "),
    "fixed-probes": Bug(("10",), "self.rng.permutation(int(length))[:rank]", "np.arange(rank)"),
    "no-noise": Bug(("11",), "self.counts + self.noise", "self.counts + 1e-9"),
    "pessimist": Bug(("12",), "+ self.width * self.doubt(", "- self.width * self.doubt("),
}
