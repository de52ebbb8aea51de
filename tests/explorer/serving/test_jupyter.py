"""The notebooks run, and the explorer works in a real JupyterLab without the internet."""

import shutil
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient
from playwright.sync_api import expect

pytestmark = pytest.mark.slow

NOTEBOOKS = sorted((Path(__file__).resolve().parents[3] / "notebooks").glob("*.ipynb"))


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_is_clean_and_runs(path, tmp_path, monkeypatch):
    monkeypatch.setenv("TAME_DATA_URL", str(tmp_path))
    monkeypatch.setenv("TAME_CACHE", str(tmp_path / "cache"))
    notebook = nbformat.read(path, 4)
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in notebook.cells)
    NotebookClient(notebook, timeout=900, resources={"metadata": {"path": tmp_path}}).execute()


@pytest.fixture(scope="module")
def lab(launch, tmp_path_factory):
    """The address of a JupyterLab, and its folder."""
    home = tmp_path_factory.mktemp("lab")
    folders = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR")
    options = [
        *("--no-browser", "--allow-root", "--ip=127.0.0.1", "--port={port}", "--IdentityProvider.token=test"),
        *("--LabApp.news_url=None", "--LabApp.extension_manager=readonly"),
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    ]
    env = {name: str(home / name) for name in folders}
    with launch("-m", "jupyterlab", *options, path="/api", env=env, cwd=home) as url:
        yield url, home


@pytest.mark.browser
@pytest.mark.parametrize("comms", ["default", "ipywidgets"], ids=["JupyterLab's way", "VS Code's way"])
def test_stepping_uploading_downloading_and_saving(lab, visit, comms):
    url, path = lab[0], lab[1] / f"{comms}.ipynb"
    cells = [
        f"import panel\npanel.config.comms = {comms!r}\n"
        "from tame_explorer import Explorer\nexplorer = Explorer('classroom')\nexplorer",
        "print('in view:', explorer.step.index, len(explorer.alignment) > 0)",
    ]
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    nbformat.write(
        nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)), metadata=kernel), path
    )
    user = visit(f"{url}/lab/workspaces/{comms}/tree/{path.name}?token=test", (1150, 1300))
    user.sees("| Idle")

    def run(cell):
        user.page.locator(".jp-Cell .cm-content").nth(cell).click()
        user.page.keyboard.press("Control+Enter")

    run(0)
    user.drawn(0)
    before = user.checksum()
    user.press("Step")
    user.drawn(1)
    user.rests_at(1)
    assert user.checksum() != before
    expect(user.page.get_by_alt_text("X at step 1")).to_be_attached()
    expect(user.page.get_by_text("This is a still")).to_be_hidden()
    assert len(user.download("Download pairs").splitlines()) == 300

    # Larger than Jupyter's limit for one message.
    edges = "".join(f"node_{k:020}\tnode_{k + 1:020}\n" for k in range(1000)).encode() * 250
    user.press("Your files…")
    user.upload("Network G", {"name": "large.tsv", "mimeType": "text/plain", "buffer": edges})
    expect(user.page.get_by_role("row", name="rows 250,000")).to_be_visible()
    run(1)
    user.sees("in view: 1 True")

    with user.page.expect_response(
        lambda answer: answer.request.method == "PUT" and "/contents/" in answer.url
    ):
        user.page.keyboard.press("Control+s")
    forms = [output.data for output in nbformat.read(path, 4).cells[0].outputs if "data" in output]
    assert ["step 1" in form["text/plain"] for form in forms if "image/png" in form] == [True]
    if comms == "default":
        copy = shutil.copy(path, path.with_name("saved.ipynb"))
        reader = visit(f"{url}/lab/workspaces/reader/tree/{copy.name}?token=test", (1150, 1300))
        expect(reader.page.get_by_alt_text("X at step 1")).to_be_visible()
        expect(reader.page.locator("[data-drawn='0']")).to_be_attached()
        expect(reader.page.locator("[data-drawn='0']")).to_be_hidden()
        reader.context.close()
    user.context.close()


@pytest.mark.browser
def test_run_all_shows_what_later_cells_did_and_the_header_is_whole(lab, visit):
    url, path = lab[0], lab[1] / "all.ipynb"
    cells = [
        "from tame_explorer import Explorer\nexplorer = Explorer('classroom')\nexplorer",
        "explorer.advance(2, beta=1)",
    ]
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    nbformat.write(
        nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)), metadata=kernel), path
    )
    user = visit(f"{url}/lab/workspaces/all/tree/{path.name}?token=test", (1366, 1100))
    user.sees("| Idle")
    user.page.get_by_role("menuitem", name="Run", exact=True).click()
    user.page.locator(".lm-Menu").get_by_text("Run All Cells", exact=True).click()
    user.drawn(2)
    user.rests_at(2)
    expect(user.page.get_by_label("β, the shift")).to_have_value("1")
    assert user.plot("new Set(image.image[0]).size") > 100
    header = user.page.locator("header", has=user.page.locator(".tile"))
    assert header.evaluate("it => it.scrollWidth <= it.clientWidth && it.scrollHeight <= it.clientHeight")
    user.press("Step")
    user.drawn(3)
    user.context.close()
