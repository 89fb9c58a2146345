"""A chapter in a real JupyterLab."""

import json
import os
import secrets
import subprocess
import sys
import time

import nbformat
import pytest
from playwright.sync_api import expect

from book._tools.environment import BOOK

CHAPTER = BOOK / "02-regions.ipynb"


@pytest.fixture
def lab(tmp_path):
    """Serve a copy of the chapter, with a last cell that an error would keep from running."""
    chapter = nbformat.read(CHAPTER, as_version=4)
    chapter.cells.append(nbformat.v4.new_code_cell("print('the', 'very', 'end')"))
    nbformat.write(chapter, tmp_path / CHAPTER.name)
    token = secrets.token_hex()
    folders = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR")
    environment = os.environ | {name: str(tmp_path / ".jupyter") for name in folders}
    options = [
        "--no-browser",
        "--allow-root",
        "--ip=127.0.0.1",
        f"--IdentityProvider.token={token}",
        "--LabApp.extension_manager=readonly",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    ]
    command = [sys.executable, "-m", "jupyterlab", *options]
    with subprocess.Popen(command, cwd=tmp_path, env=environment) as server:
        try:
            info = tmp_path / ".jupyter" / f"jpserver-{server.pid}.json"
            opener = info.with_name(f"{info.stem}-open.html")  # written once `info` is complete
            while not opener.exists():
                assert server.poll() is None, "JupyterLab did not start"
                time.sleep(0.2)
            yield f"{json.loads(info.read_text())['url']}lab/tree/{CHAPTER.name}?token={token}"
        finally:
            server.terminate()


def test_a_chapter_runs_its_theorems_render_and_its_slider_redraws(lab, open_tab):
    tab, problems = open_tab()
    tab.set_viewport_size({"width": 1100, "height": 30_000})  # Lab draws only the cells in view
    tab.goto(lab)
    tab.get_by_text("| Idle").wait_for()

    notebook = tab.locator(".jp-Notebook")
    notebook.get_by_role("complementary").filter(has_text="Lemma 4.4").first.wait_for()
    expect(notebook).not_to_contain_text("{prf:", use_inner_text=True)
    expect(notebook.locator(".katex-error")).to_have_count(0)

    tab.get_by_role("menuitem", name="Run", exact=True).click()
    tab.locator(".lm-Menu").get_by_text("Run All Cells", exact=True).click()
    notebook.get_by_text("the very end").wait_for()
    expect(notebook.locator("[data-mime-type='application/vnd.jupyter.stderr']")).to_have_count(0)

    widget = notebook.locator(".widget-vbox:has(.widget-slider)").first
    handle, image = widget.get_by_role("slider"), widget.locator("img")
    before = image.get_attribute("src")
    at_the_start = float(handle.get_attribute("aria-valuenow")) == 0
    handle.press("ArrowRight" if at_the_start else "ArrowLeft")
    expect(image).not_to_have_attribute("src", before, timeout=60_000)
    assert problems == []
