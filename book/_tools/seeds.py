"""Run chapters under other values of SEED: ``python -m book._tools.seeds [CHAPTER ...]``.

Outputs are neither compared nor stored. Only an error, such as a failed check, fails the run.
"""

import argparse
import itertools
import re
import sys
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from book._tools.environment import chapters, find_page
from book._tools.execution import NotebookFailed, code_cells, execute, side_by_side

SEEDS = (101, 202, 303, 404, 505)


def with_seed(path: Path, seed: int) -> NotebookNode:
    """Read a notebook, and rewrite the line of its first code cell that sets SEED."""
    notebook = nbformat.read(path, as_version=4)
    first = code_cells(notebook)[0]
    first.source, found = re.subn(r"^SEED = .*$", f"SEED = {seed}", first.source, flags=re.M)
    if found != 1:
        raise NotebookFailed("the first code cell needs one line of the form SEED = 0")
    return notebook


def _holds(case: tuple[Path, int]) -> bool:
    path, seed = case
    try:
        execute(with_seed(path, seed), static=False)
    except NotebookFailed as error:
        print(f"{path.stem}, SEED = {seed}: FAILED\n{error}")
        return False
    print(f"{path.stem}, SEED = {seed}: ok", flush=True)
    return True


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("chapters", nargs="*", type=find_page, help="default: every chapter")
    parser.add_argument("--seeds", nargs="+", type=int, default=SEEDS)
    options = parser.parse_args()
    cases = itertools.product(options.chapters or chapters(), options.seeds)
    return int(False in list(side_by_side(_holds, cases)))


if __name__ == "__main__":
    sys.exit(main())
