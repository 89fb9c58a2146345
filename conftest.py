"""Run every test, and every notebook that nbval starts, in the book's environment."""

import os

from book._tools.environment import QUIET, workers

os.environ.update(QUIET)


def pytest_xdist_auto_num_workers():
    return workers()


def pytest_collectstart(collector):
    """Have nbval compare the plain text of each output, which is all that a notebook stores."""
    if hasattr(collector, "skip_compare"):
        collector.skip_compare += ("text/html", "text/markdown", "text/latex")
