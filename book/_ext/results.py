"""Fill "Results at a glance" from what the checks printed during this build."""

import re

from sphinx.util import logging

from book._ext.labels import cell_label
from book._ext.outputs import executed
from book._tools.verdicts import Entry, Result, collect

logger = logging.getLogger(__name__)

PAGE = "book/reference/results"
MARKER = "% The build writes the results here."


def _literal(text: str) -> str:
    """Escape printed text, so that Markdown shows it as it is."""
    return re.sub(r"([\\`*_\[\]<>|$&{}#~])", r"\\\1", text)


def _order(result: Result) -> tuple[str, int]:
    section, number = re.split("[.-]", result.key)
    return section, int(number)


def verdict(result: Result) -> str:
    """Sum up a result's entries."""
    if result.missing:
        return f"**incomplete**: it lacks {' and '.join(result.missing)}"
    if result.count("refuted"):
        claim = "a printed claim" if result.from_paper else "a claim"
        return f"**{claim} is refuted**; the corrected version passes"
    return "passes, where not vacuous" if result.count("vacuous") else "passes"


def _chapters(result: Result) -> str:
    pages = dict.fromkeys(entry.page.rpartition("/")[2] for entry in result.entries)
    return ", ".join(f"[{page.partition('-')[0].lstrip('0')}](../{page}.ipynb)" for page in pages)


def _anchor(result: Result) -> str:
    return f"verdict-{result.key}".lower()


def _summary(results: list[Result]) -> list[str]:
    lines = ["| result | chapter | verdict (evidence) |", "| :-- | :-- | :-- |"]
    for result in results:
        passes = [entry for entry in result.entries if entry.status == "pass"]
        kinds = sorted({re.split(r"\W", entry.evidence)[0] for entry in passes})
        name = f"[{_literal(result.name or result.key)}](#{_anchor(result)})"
        lines.append(f"| {name} | {_chapters(result)} | {verdict(result)} ({', '.join(kinds)}) |")
    return [*lines, ""]


def _entry(entry: Entry) -> str:
    link = f"[{_literal(entry.claim)}](#{cell_label(entry.page, entry.cell)})"
    numbers = f"Measured {entry.measured}; claimed {entry.claimed} ({entry.evidence})."
    return f"- **{entry.status.capitalize()}:** {link}\\\n  {_literal(numbers)}"


def _details(result: Result) -> list[str]:
    lines = [f"({_anchor(result)})=", f"### {_literal(result.name or result.key)}", ""]
    for assumptions in result.assumptions:
        lines += [f"*Assumes:* {_literal(assumptions)}.", ""]
    lines += [f"*Verdict:* {verdict(result)}. Chapter {_chapters(result)}.", ""]
    return [*lines, *map(_entry, result.entries), ""]


def render(results: list[Result]) -> str:
    """Write the body of the page, in MyST."""
    paper = sorted((result for result in results if result.from_paper), key=_order)
    beyond = [result for result in results if not result.from_paper]
    groups = {"from the paper": paper, "not from the paper": beyond}
    lines = []
    for origin, group in groups.items():
        if group:
            lines += [f"## Results {origin}", "", *_summary(group)]
    for origin, group in groups.items():
        if group:
            lines += [f"## Every check of the results {origin}", ""]
            lines += [line for result in group for line in _details(result)]
    return "\n".join(lines)


def _fill(app, docname: str, source: list[str]) -> None:
    if docname != PAGE:
        return
    results = list(collect(executed).values())
    for result in results:
        if result.missing:
            logger.warning(f"result-{result.key} lacks {result.missing}", location=docname)
    if MARKER not in source[0]:
        logger.warning(f"the line {MARKER!r} is missing", location=docname)
    source[0] = source[0].replace(MARKER, render(results))


def setup(app):
    app.connect("source-read", _fill)
