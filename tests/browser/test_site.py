"""The built site, as a reader with no network meets it. `make test-browser` builds it first."""

import functools
import zipfile
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest
import yaml
from bs4 import BeautifulSoup
from playwright.sync_api import expect

from book._tools import chromium
from book._tools.environment import ROOT

SITE = ROOT / "_build" / "html"
TOC = yaml.safe_load((ROOT / "_toc.yml").read_text(encoding="utf-8"))
PAGES = [TOC["root"], *(page["file"] for part in TOC["parts"] for page in part["chapters"])]
CHAPTERS = [page for page in PAGES if (ROOT / f"{page}.ipynb").exists()]

expect.set_options(timeout=60_000)


@pytest.fixture(scope="module")
def site():
    assert (SITE / "index.html").exists(), "run make book first"
    with chromium.serve(SITE) as address:
        yield address


@functools.cache
def anchors(file: Path) -> set[str]:
    page = BeautifulSoup(file.read_text(encoding="utf-8"), "html.parser")
    return {node["id"] for node in page.select("[id]")}


def broken_links(tab, site):
    links = tab.eval_on_selector_all("a[href]", "links => links.map(link => link.href)")
    broken = []
    for link in {link for link in links if link.startswith(site)}:
        file, anchor = SITE / unquote(urlsplit(link).path[1:]), unquote(urlsplit(link).fragment)
        if not file.is_file() or (anchor and anchor not in anchors(file)):
            broken.append(link)
    # MyST turns a link that it cannot resolve into one that looks right and leads nowhere.
    return broken + tab.locator("a .xref.myst").all_inner_texts()


@pytest.mark.parametrize("page", [*PAGES, "genindex", "search"])
def test_a_page_is_whole_on_a_phone_and_on_a_desktop(open_tab, site, page):
    tab, problems = open_tab(phone=True)
    chromium.visit(tab, f"{site}/{page}.html")
    chromium.unfold_solutions(tab)
    assert chromium.flaws(tab) == []
    tab.set_viewport_size(chromium.DESKTOP)
    assert chromium.flaws(tab) == []
    assert broken_links(tab, site) == []
    assert problems == []


@pytest.mark.parametrize(
    ("markup", "flaw"),
    [
        (r'<span class="math">\(\nosuchcommand\)</span>', "failed mathematics"),
        (r'<span class="math">\(\frac{1}\)</span>', "failed mathematics"),
        ('<span class="math">x</span>', "unrendered"),
        (r"<p>$\alpha$</p>", "TeX in the text"),
        ('<img src="missing.png">', "broken image"),
        ('<p style="width: 900px">wide</p>', "sideways"),
    ],
)
def test_a_planted_flaw_is_found(open_tab, site, markup, flaw):
    tab, _ = open_tab(phone=True)
    chromium.visit(tab, f"{site}/{CHAPTERS[0]}.html")
    plant = """async (article, markup) => {
        article.insertAdjacentHTML("beforeend", markup);
        await MathJax.typesetPromise([article.lastElementChild]);
    }"""
    tab.locator("article").evaluate(plant, markup)
    assert any(flaw in found for found in chromium.flaws(tab))


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_every_slider_changes_its_picture_from_the_keyboard(open_tab, site, chapter):
    tab, _ = open_tab()
    chromium.visit(tab, f"{site}/{chapter}.html")
    chromium.unfold_solutions(tab)
    assert tab.locator("script[type*='jupyter.widget']").count() == 0, "a widget needs a kernel"
    figures = tab.locator("figure:has(input[type=range])").all()
    assert figures
    for figure in figures:
        slider, image = figure.get_by_role("slider"), figure.locator("img")
        slider.press("Home")
        pictures = {image.get_attribute("src")}
        for _ in range(int(slider.get_attribute("max"))):
            slider.press("ArrowRight")
            pictures.add(image.get_attribute("src"))
        assert len(pictures) > 1
        assert image.evaluate("async image => { await image.decode(); return image.naturalWidth }")
        assert tab.url.endswith(f"{chapter}.html"), "the arrow keys turned the page"


def test_a_sliders_value_stays_beside_it_under_a_long_label(open_tab, site):
    tab, _ = open_tab(phone=True)
    chromium.visit(tab, f"{site}/book/03-regret.html")
    control = tab.locator("label.slider", has_text="marks on the gauge")
    slider, value = (control.locator(part).bounding_box() for part in ("input", "output"))
    assert value["x"] >= slider["x"] + slider["width"]
    assert value["y"] < slider["y"] + slider["height"]


def test_no_line_starts_with_the_punctuation_of_a_formula(open_tab, site):
    tab, _ = open_tab(phone=True)
    chromium.visit(tab, f"{site}/{CHAPTERS[0]}.html")
    formulas = tab.locator("article span.math")
    assert any(text.endswith(".") for text in formulas.all_text_contents())
    following = formulas.evaluate_all("all => all.map(formula => formula.nextSibling?.data ?? '')")
    assert [text for text in following if text.startswith((".", ","))] == []


def test_search_finds_a_theorem(open_tab, site):
    tab, problems = open_tab()
    chromium.visit(tab, f"{site}/{TOC['root']}.html")
    tab.locator(".search-button__button:visible").first.click()
    box = tab.locator("input[type=search]:visible").first
    box.fill("Theorem 4.6")
    box.press("Enter")
    tab.wait_for_url("**/search.html*")
    tab.locator("ul.search a[href*='05-'][href$='#theorem-4-6']").first.click()
    expect(tab.locator(".proof.theorem", has_text="Theorem 4.6").first).to_be_in_viewport()
    assert problems == []


def test_the_phone_menu_opens_and_leads_to_a_chapter(open_tab, site):
    tab, _ = open_tab(phone=True)
    chromium.visit(tab, f"{site}/{TOC['root']}.html")
    link = tab.locator(f".bd-docs-nav a[href='{Path(CHAPTERS[0]).name}.html']")
    expect(link).not_to_be_in_viewport()
    tab.locator("button.primary-toggle:visible").click()
    expect(link).to_be_in_viewport()
    link.click()
    expect(tab).to_have_url(f"{site}/{CHAPTERS[0]}.html")


def test_a_solution_unfolds_with_its_code(open_tab, site):
    tab, _ = open_tab()
    chromium.visit(tab, f"{site}/{CHAPTERS[0]}.html")
    solution = tab.locator(".solution").first
    solution.scroll_into_view_if_needed()
    code = solution.locator(".cell").first
    expect(code).not_to_be_in_viewport()
    solution.locator(".toggle-button").first.click()
    code.scroll_into_view_if_needed()
    expect(code).to_be_in_viewport()


def test_the_link_in_a_solutions_title_unfolds_it(open_tab, site):
    tab, problems = open_tab()
    chromium.visit(tab, f"{site}/{CHAPTERS[0]}.html")
    solution = tab.locator(".solution").first
    solution.locator(".admonition-title a").first.click()
    expect(solution.locator(".toggle-button").first).to_have_attribute("aria-expanded", "true")
    assert problems == []


@pytest.mark.parametrize("served", [True, False], ids=["from a server", "from disk"])
def test_the_download_menu_saves_the_readers_notebooks(open_tab, site, served):
    tab, problems = open_tab()
    chromium.visit(tab, f"{site if served else SITE.as_uri()}/{CHAPTERS[0]}.html")

    def save(text):
        tab.get_by_role("button", name="Download this page").hover()
        with tab.expect_download() as download:
            tab.locator(".dropdown-download-buttons").get_by_text(text, exact=True).click()
        return download.value

    name, built = f"{Path(CHAPTERS[0]).name}.ipynb", SITE.parent / "notebooks"
    for text, file in [("Notebook", name), ("Solutions", f"solutions/{name}")]:
        saved = save(text)
        assert saved.suggested_filename == file.replace("/", "-")
        assert saved.path().read_bytes() == (built / file).read_bytes()
    with zipfile.ZipFile(save("All notebooks").path()) as archive:
        assert archive.read(name) == (built / name).read_bytes()
    assert problems == []
