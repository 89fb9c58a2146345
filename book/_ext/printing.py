"""Shape the PDF like the site: a preface, parts, the same chapter numbers, and an appendix."""

import ast
import re
import symtable

from docutils import nodes
from sphinx import addnodes
from sphinx.util.texescape import escape
from sphinx_exercise.nodes import exercise_enumerable_node, solution_node

from book._ext.labels import cell_tags
from book._tools.environment import appendix_letter


def _latex(text: str) -> nodes.raw:
    return nodes.raw("", f"\n{text}\n", format="latex")


def _names(statement: ast.stmt) -> tuple[set[str], set[str]]:
    """Return the global names that a statement defines, and those that it takes from earlier."""
    module = symtable.symtable(ast.unparse(statement), "cell", "exec")
    defined = {s.get_name() for s in module.get_symbols() if s.is_assigned() or s.is_imported()}
    used, scopes = set(), [module]
    for scope in scopes:
        used |= {s.get_name() for s in scope.get_symbols() if s.is_referenced() and s.is_global()}
        scopes += scope.get_children()
    if isinstance(statement, ast.AugAssign):
        return defined, used | defined
    return defined, used if isinstance(statement, ast.Assign) else used - defined


def _drop_folded_code(page: nodes.Element) -> None:
    """Paper cannot fold code. Leave it out, unless printed code uses a name that it defines."""
    wanted: set[str] = set()
    for code in reversed(list(page.findall(nodes.container))):
        if "cell_input" not in code["classes"]:
            continue
        names = [_names(statement) for statement in ast.parse(code.astext()).body]
        if "hide-input" in cell_tags(code.parent) and not any(new & wanted for new, _ in names):
            code.parent.remove(code)
            continue
        for defined, used in reversed(names):
            wanted = wanted - defined | used


def _unbox_solution_cells(doctree) -> None:
    """Put a solution's cells after its box, since code in a box cannot run over a page."""
    for solution in list(doctree.findall(solution_node)):
        cells = [node for node in solution[-1].children if "solution" in cell_tags(node)]
        if cells:
            first = solution[-1].index(cells[0])
            moved, solution[-1][first:] = solution[-1][first:], []
            solution.parent.insert(solution.parent.index(solution) + 1, moved)


def _anchor_exercises(page: nodes.Element) -> None:
    """Give each exercise the label that links to it use; sphinx-exercise writes another."""
    for exercise in list(page.findall(exercise_enumerable_node)):
        label = f"{page['docname']}:{exercise['label']}"
        anchor = _latex(rf"\phantomsection\label{{\detokenize{{{label}}}}}")
        exercise.parent.insert(exercise.parent.index(exercise), anchor)


def _keep_titles_with_blocks(doctree) -> None:
    """Turn the page before a block, and before its label, if only its title would fit."""
    for block in list(doctree.findall(nodes.Admonition)):
        first = block
        while isinstance(first.previous_sibling(), nodes.target | addnodes.index):
            first = first.previous_sibling()
        if not isinstance(first.previous_sibling(), nodes.title):
            first.parent.insert(first.parent.index(first), _latex(r"\Needspace{7\baselineskip}"))


def _index_blocks_by_number(doctree) -> None:
    """Give the index keys that put Lemma 4.4 before Lemma 4.10; Sphinx's are the plain names."""
    for index in list(doctree.findall(addnodes.index)):
        names = " ".join(entry[1] for entry in index["entries"])
        if block := re.fullmatch(r"(\w+ \w+\.)(\d+)", names):
            key = block[1] + block[2].zfill(3)
            index.replace_self(_latex(rf"\index{{{key}@\spxentry{{{names}}}|spxpagem}}"))


def _close_empty_cells(doctree) -> None:
    """Keep an empty cell of a table from doubling the height of its row."""
    for entry in doctree.findall(nodes.entry):
        entry[:] = [paragraph for paragraph in entry.children if paragraph.children]


def _arrange(app, doctree, docname: str) -> None:
    if app.builder.format != "latex":
        return
    _unbox_solution_cells(doctree)
    _keep_titles_with_blocks(doctree)
    _index_blocks_by_number(doctree)
    _close_empty_cells(doctree)
    pages = {page["docname"]: page for page in doctree.findall(addnodes.start_of_file)}
    for page in pages.values():
        _drop_folded_code(page)
        _anchor_exercises(page)
        page.parent.remove(page)
    if bibliography := pages.get("book/reference/bibliography"):
        # LaTeX prints its own list under its own heading, so hand it the opening paragraph.
        note = bibliography.next_node(nodes.paragraph)
        bibliography[:] = [_latex(r"\renewcommand{\bibnote}{"), note, _latex("}")]

    # The front page's title is the book's; the rest of that page becomes the preface.
    root = doctree.next_node(nodes.section)
    preface = nodes.section("", nodes.title(text="Preface"), *root.children[1:])
    del root[1:]
    root += [_latex(r"\setcounter{secnumdepth}{-1}"), preface]
    root += _latex(r"\setcounter{secnumdepth}{0}")
    for part in app.config.external_site_map.root.subtrees:
        if appendix_letter(part.files()[0]):
            root += _latex(r"\appendix\renewcommand{\thefigure}{\thechapter.\arabic{figure}}")
        elif not part.numbered:  # letters here would clash with the paper's appendices
            root += _latex(r"\setcounter{secnumdepth}{-1}")
        root += [_latex(rf"\part{{{escape(part.caption)}}}"), *map(pages.get, part.files())]


def setup(app):
    app.connect("doctree-resolved", _arrange)
