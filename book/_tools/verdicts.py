"""Read back what `stackbook.checks` printed in the cells tagged ``result-*``."""

import re
from dataclasses import dataclass, field

from nbformat import NotebookNode

HEADING = re.compile(r"^(?P<name>\S.*?) assumes: (?P<assumptions>.+)$", re.M)
ENTRY = re.compile(
    r"^\[(?P<status>pass|vacuous|control rejected|refuted)\] (?P<claim>.+)\n"
    r" +measured (?P<measured>.+?) \| claimed (?P<claimed>.+?) \| (?P<evidence>.+)$",
    re.M,
)


@dataclass(frozen=True)
class Entry:
    """One printed verdict, and the cell that printed it."""

    status: str
    claim: str
    measured: str
    claimed: str
    evidence: str
    page: str
    cell: int


@dataclass
class Result:
    """All that was printed about one result. ``key`` is its tag without ``result-``."""

    key: str
    name: str = ""
    assumptions: list[str] = field(default_factory=list)
    entries: list[Entry] = field(default_factory=list)

    @property
    def from_paper(self) -> bool:
        """Whether the key is one of the paper's numbers, such as 4.6, C.3 or figure-2."""
        return re.fullmatch(r"([0-9A-Z]+\.|figure-|table-)[0-9]+", self.key) is not None

    def count(self, status: str) -> int:
        """Count the entries with this status."""
        return sum(entry.status == status for entry in self.entries)

    @property
    def missing(self) -> list[str]:
        """What the result lacks before it counts as checked."""
        needs = {
            "its assumptions": self.assumptions,
            "a pass": self.count("pass"),
            "a rejected control": self.count("control rejected"),
        }
        return [need for need, met in needs.items() if not met]


def collect(notebooks: dict[str, NotebookNode]) -> dict[str, Result]:
    """Gather the results of executed notebooks, given by page name, in order of appearance."""
    results: dict[str, Result] = {}
    for page, notebook in notebooks.items():
        for index, cell in enumerate(notebook.cells):
            outputs = cell.get("outputs", [])
            printed = "".join(out.text for out in outputs if out.get("name") == "stdout")
            for tag in cell.metadata.get("tags", []):
                if tag.startswith("result-"):
                    key = tag.removeprefix("result-")
                    _read(printed, results.setdefault(key, Result(key)), page, index)
    return results


def _read(printed: str, result: Result, page: str, cell: int) -> None:
    for heading in HEADING.finditer(printed):
        result.name = result.name or heading["name"]
        if heading["assumptions"] not in result.assumptions:
            result.assumptions.append(heading["assumptions"])
    result.entries += [
        Entry(**m.groupdict(), page=page, cell=cell) for m in ENTRY.finditer(printed)
    ]
