"""Run chapters and store their text outputs: ``python -m book._tools.refresh [CHAPTER ...]``.

A chapter is a notebook, the start of a chapter's name (``05``), or a jupytext draft (``.md`` or
``.py``), which replaces the notebook of the same name in ``book/``.
"""

import argparse
import hashlib
import subprocess
import sys
import time
from collections import Counter
from pathlib import Path

import jupytext
import nbformat
from nbformat import NotebookNode, v4

from book._tools.environment import BOOK, ROOT, chapters, find_page
from book._tools.execution import NotebookFailed, code_cells, execute_and_cache, side_by_side

METADATA = {
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
    "language_info": {"name": "python", "file_extension": ".py", "pygments_lexer": "ipython3"},
}


def stored_form(notebook: NotebookNode) -> NotebookNode:
    """Return a notebook as it is committed: text outputs, and nothing that varies between runs."""
    cells, seen = [], Counter()
    for cell in notebook.cells:
        digest = hashlib.sha256(cell.source.encode()).hexdigest()[:8]
        seen[digest] += 1
        stored = {
            "cell_type": cell.cell_type,
            "id": digest if seen[digest] == 1 else f"{digest}-{seen[digest]}",
            "metadata": _cell_metadata(cell.metadata.get("tags", [])),
            "source": cell.source,
        }
        if cell.cell_type == "code":
            stored |= {"execution_count": cell.execution_count, "outputs": _text(cell.outputs)}
        cells.append(nbformat.from_dict(stored))
    return v4.new_notebook(cells=cells, metadata=nbformat.from_dict(METADATA))


def _cell_metadata(tags: list[str]) -> dict:
    """Keep the tags, and have JupyterLab fold what the site folds."""
    metadata: dict = {"tags": tags} if tags else {}
    if {"solution", "hide-cell"} & set(tags):
        metadata |= {"collapsed": True, "jupyter": {"source_hidden": True, "outputs_hidden": True}}
    elif "hide-input" in tags:
        metadata["jupyter"] = {"source_hidden": True}
    return metadata


def _text(outputs: list[NotebookNode]) -> list[dict]:
    kept: list[dict] = []
    for output in outputs:
        if "data" in output:
            text = {"text/plain": output.data.get("text/plain", "")}
            kept.append({**output, "data": text, "metadata": {}})
        elif kept and "name" in output and kept[-1].get("name") == output.name:
            kept[-1]["text"] += output.text
        else:
            kept.append(dict(output))
    return kept


def _formatted(notebook: NotebookNode) -> NotebookNode:
    """Sort the imports and format the code, as ``make test`` expects."""
    text = nbformat.writes(notebook)
    for command in (["check", "--select=I", "--fix-only"], ["format"]):
        ruff = [sys.executable, "-m", "ruff", *command, "-q", "--stdin-filename=book/page.ipynb"]
        done = subprocess.run(ruff, input=text, capture_output=True, encoding="utf-8", cwd=ROOT)
        if done.returncode:
            raise NotebookFailed(done.stderr)
        text = done.stdout
    return nbformat.reads(text, as_version=4)


def refresh(source: Path) -> NotebookNode:
    """Format, run and store one chapter, and return what was stored."""
    target = source if source.suffix == ".ipynb" else BOOK / f"{source.stem}.ipynb"
    draft = jupytext.read(source)
    draft.cells = [cell for cell in draft.cells if cell.source.strip()]
    notebook = stored_form(execute_and_cache(_formatted(stored_form(draft))))
    target.write_text(nbformat.writes(notebook) + "\n", encoding="utf-8", newline="\n")
    return notebook


def _printed(notebook: NotebookNode) -> str:
    return "".join(
        f"--- cell {cell.execution_count}\n"
        + "".join(out.get("text") or out.data["text/plain"] + "\n" for out in cell.outputs)
        for cell in code_cells(notebook)
        if cell.outputs
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("chapters", nargs="*", type=find_page, help="default: every chapter")
    parser.add_argument("--print", action="store_true", help="print the stored outputs")
    options = parser.parse_args()

    def job(source: Path) -> bool:
        start = time.monotonic()
        try:
            notebook = refresh(source)
        except NotebookFailed as error:
            print(f"{source.stem} failed:\n{error}")
            return False
        outputs = _printed(notebook) if options.print else ""
        print(f"{outputs}{source.stem}: refreshed in {time.monotonic() - start:.0f} s", flush=True)
        return True

    return int(False in list(side_by_side(job, options.chapters or chapters())))


if __name__ == "__main__":
    sys.exit(main())
