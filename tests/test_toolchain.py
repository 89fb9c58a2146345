"""The tools that store, validate and build chapters, tried on a toy chapter."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import jupytext
import nbformat
import pytest
from bs4 import BeautifulSoup

from book._tools import preview
from book._tools.environment import BOOK, ROOT
from book._tools.execution import NotebookFailed, code_cells, execute
from book._tools.refresh import refresh
from book._tools.seeds import with_seed

RESULTS_PAGE = BOOK / "reference" / "results.md"


@pytest.fixture(scope="module")
def toy(tmp_path_factory):
    path = tmp_path_factory.mktemp("toy") / "01-toy.ipynb"
    jupytext.write(jupytext.read(Path(__file__).with_name("toy_chapter.md")), path)
    refresh(path)
    return path


def answer_cell(notebook):
    return next(cell for cell in code_cells(notebook) if "the answer is" in cell.source)


def change_a_number(notebook):
    output = answer_cell(notebook).outputs[0]
    output.text = output.text.replace("4242", "4243")


def change_a_table(notebook):
    for output in (output for cell in code_cells(notebook) for output in cell.outputs):
        if "data" in output:
            output.data["text/plain"] = output.data["text/plain"].replace("0.125", "0.126")


def change_a_verdict(notebook):
    output = code_cells(notebook)[2].outputs[1]
    output.data["text/plain"] = output.data["text/plain"].replace("1.25", "1.26")


def add_an_unexecuted_cell(notebook):
    notebook.cells.append(nbformat.v4.new_code_cell("unused = 1"))


def test_validation_fails_only_for_the_notebooks_that_were_tampered_with(toy, tmp_path):
    failures = {
        change_a_verdict: "change_a_verdict.ipynb::Cell 2",
        change_a_number: "change_a_number.ipynb::Cell 5",
        change_a_table: "change_a_table.ipynb::Cell 6",
        add_an_unexecuted_cell: "test_every_cell_was_run_in_order[add_an_unexecuted_cell]",
    }
    shutil.copytree(BOOK / "_tools", tmp_path / "book" / "_tools")
    for file in ("pyproject.toml", "conftest.py", "tests/test_notebooks.py"):
        shutil.copy(ROOT / file, tmp_path)
    shutil.copy(toy, tmp_path / "book")
    for tamper in failures:
        notebook = nbformat.read(toy, as_version=4)
        tamper(notebook)
        nbformat.write(notebook, tmp_path / "book" / f"{tamper.__name__}.ipynb")
    command = ["pytest", "-q", "book", "test_notebooks.py", "-k", "not test_a_result_has"]
    done = subprocess.run([sys.executable, "-m", *command], cwd=tmp_path, capture_output=True)
    report = done.stdout.decode().splitlines()
    failed = [line for line in report if line.startswith(("FAILED", "ERROR"))]
    assert done.returncode == 1, report
    for failure in failures.values():
        assert any(failure in line for line in failed), failed
    assert all(any(tamper.__name__ in line for tamper in failures) for line in failed), failed


def test_a_second_refresh_changes_nothing(toy, tmp_path):
    again = Path(shutil.copy(toy, tmp_path))
    refresh(again)
    assert again.read_bytes() == toy.read_bytes()


def test_another_seed_reaches_the_chapter_and_its_errors_are_raised(toy):
    with pytest.raises(NotebookFailed, match="an unlucky seed"):
        execute(with_seed(toy, 13), static=False)


@pytest.fixture(scope="module")
def site(toy, tmp_path_factory):
    """Build the toy with a stale stored number, as GitHub Actions would, and parse its pages."""
    folder = tmp_path_factory.mktemp("site")
    stale = tmp_path_factory.mktemp("stale") / toy.name
    stale.write_text(toy.read_text().replace("measured 7.5", "measured 8.5"))
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("GITHUB_SERVER_URL", "https://github.com")
        patch.setenv("GITHUB_REPOSITORY", "OWNER/NAME")
        patch.setenv("GITHUB_SHA", "abc123")
        warnings = preview.build([stale, RESULTS_PAGE], folder)
    assert [line for line in warnings if "paper-notes" not in line] == []
    pages = (folder / "_build" / "html" / "book").rglob("*.html")
    return {page.stem: BeautifulSoup(page.read_text("utf-8"), "html.parser") for page in pages}


def texts(page, selector):
    return [" ".join(node.get_text().split()) for node in page.select(selector)]


def test_blocks_and_their_references_show_the_papers_number_or_none(site):
    page = site["01-toy"]
    titles = ["Theorem 4.6 (Small numbers)", "Proposition (Large numbers)"]
    assert texts(page, ".proof > .admonition-title") == titles
    assert texts(page, "article a .std-ref") == ["Theorem 4.6", titles[1], "the answer"]


def test_a_solution_holds_its_own_cells_and_nothing_more(site):
    first = texts(site["01-toy"], ".solution.dropdown")[0]
    assert "sum 23" in first
    assert "Between the exercises" not in first


def test_figures_have_numbers_captions_alt_text_and_frames(site):
    page = site["01-toy"]
    assert texts(page, "figure .caption-number") == ["Fig. 1.1", "Fig. 1.2"]
    assert texts(page, "figure .caption-text") == ["A line of slope 1.", "Any line."]
    assert page.select_one("figure img")["alt"] == 'A "line": it rises.'
    assert len(set(json.loads(page.select_one("script.frames").string)["frames"])) == 3


def test_a_bar_in_a_table_does_not_split_its_cell(site):
    assert texts(site["01-toy"], ".cell_output td") == [r"\(|x|\)", "0.125"]


def test_the_results_page_reports_this_builds_verdicts(site):
    page = site["results"]
    assert texts(page, "#results-from-the-paper :is(dt, dd)") == [
        "Theorem 4.6 Pass as corrected, with a printed claim Refuted in chapter 1 (exact)",
        "Claims: x is <b>below</b> 2. Refuted: the printed bound. Rejected: a large number.",
    ]
    assert texts(page, "#results-not-from-the-paper dt") == [
        "Large numbers Pass in chapter 1 (exact)"
    ]
    passed, control, refuted = texts(page, "#theorem-4-6 li")
    assert passed.startswith("Pass |x| is *small* Measured 1.25; claimed at most 2")
    assert control.startswith("Control rejected a large number Measured 7.5;")
    assert refuted.startswith("Refuted the printed bound")


def test_the_results_page_misses_no_verdict(site):
    page = site["results"]
    assert (
        len(page.select("article li > p > .status")) == len(site["01-toy"].select(".verdict")) == 6
    )
    [other] = texts(page, "#other-checks li")
    assert other.startswith("Pass <i>sums</i> cost $1 or $2 (in a solution) Measured 23 (")
    assert site["01-toy"].find(id=page.select_one("#other-checks li a")["href"].split("#")[1])


@pytest.fixture(scope="module")
def tex(toy, tmp_path_factory):
    """The toy as an appendix, with folded cells added, in LaTeX."""
    notebook = nbformat.read(toy, as_version=4)
    for source in [
        "stale = 101",
        "stale = 102",
        "tally = 103",
        "tally += stale + 104",
        "aside = 105",
    ]:
        notebook.cells.append(nbformat.v4.new_code_cell(source, metadata={"tags": ["hide-input"]}))
    notebook.cells.append(nbformat.v4.new_code_cell("def later(aside):\n    return aside + tally"))
    appendix, folder = tmp_path_factory.mktemp("a") / "A-toy.ipynb", tmp_path_factory.mktemp("tex")
    nbformat.write(notebook, appendix)
    preview.build([appendix], folder, "latex")
    return (folder / "_build" / "latex" / "stackbook.tex").read_text("utf-8")


def test_the_pdf_has_verdicts_as_text(tex):
    assert "[control rejected] a large number\n    measured 7.5 | claimed at most 2\n" in tex


def test_the_pdf_prints_only_the_folded_code_that_printed_code_needs(tex):
    assert [n for n in range(101, 106) if f"{{{n}}}" in tex] == [102, 103, 104]
    assert "figsize" not in tex
    assert "A line of slope 1." in tex


def test_the_pdf_prints_a_solutions_code_after_its_box(tex):
    box, after = tex.split("Like this.")[1].split(r"\end{sphinxadmonition}")[:2]
    assert "sphinxVerbatim" not in box
    assert after.index("sum 23") < after.index("Between the exercises")


def test_the_pdfs_index_has_keys_that_sort_theorems_by_number(tex):
    assert r"\index{Theorem 4.006@\spxentry{Theorem 4.6}|spxpagem}" in tex


def test_a_link_in_the_pdf_can_reach_an_exercise(tex):
    assert r"\label{\detokenize{book/A-toy:exercise-two}}" in tex


def test_an_appendix_letters_its_exercises(tex):
    assert "Exercise A.2" in tex


def test_the_results_page_links_to_the_cell_that_printed_a_verdict(site):
    page, anchor = site["results"].select("#theorem-4-6 li a")[1]["href"].split("#")
    target = site[Path(page).stem].find(id=anchor)
    cell = target if "cell" in target.get("class", []) else target.find_next(class_="cell")
    assert texts(cell, ".verdict")[0].startswith("Control rejected a large number")


def test_the_launch_buttons_open_the_readers_notebook_in_the_workflows_repository(site):
    colab, binder = (link["href"] for link in site["01-toy"].select("a.btn-launch"))
    assert colab.endswith("/github/OWNER/NAME/blob/notebooks/01-toy.ipynb")
    assert binder.endswith("/gh/OWNER/NAME/notebooks?urlpath=lab/tree/01-toy.ipynb")
