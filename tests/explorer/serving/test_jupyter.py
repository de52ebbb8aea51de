"""The notebooks run, and the explorer works in a real JupyterLab without the internet."""

from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient
from playwright.sync_api import expect

NOTEBOOKS = sorted((Path(__file__).resolve().parents[3] / "notebooks").glob("*.ipynb"))


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_is_clean_and_runs(path, tmp_path, monkeypatch):
    monkeypatch.setenv("TAME_DATA_URL", str(tmp_path))
    monkeypatch.setenv("TAME_CACHE", str(tmp_path / "cache"))
    notebook = nbformat.read(path, 4)
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in notebook.cells)
    NotebookClient(notebook, timeout=900, resources={"metadata": {"path": tmp_path}}).execute()


@pytest.mark.browser
def test_stepping_and_uploading_in_jupyterlab(launch, visit, tmp_path):
    cells = [
        "from tame_explorer import Explorer\nexplorer = Explorer('classroom')\nexplorer",
        "print('in view:', explorer.step.index, len(explorer.alignment) > 0)",
    ]
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)), metadata=kernel)
    nbformat.write(notebook, tmp_path / "try.ipynb")
    folders = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR")
    options = [
        *("--no-browser", "--allow-root", "--ip=127.0.0.1", "--port={port}", "--IdentityProvider.token=test"),
        *("--LabApp.news_url=None", "--LabApp.extension_manager=readonly"),
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    ]
    env = {name: str(tmp_path / name) for name in folders}
    with launch("-m", "jupyterlab", *options, path="/api", env=env, cwd=tmp_path) as url:
        user = visit(f"{url}/lab/tree/try.ipynb?token=test", (1700, 1300))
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

        # Larger than Jupyter's limit for one message.
        edges = "".join(f"node_{k:020}\tnode_{k + 1:020}\n" for k in range(1000)).encode() * 250
        user.tab("Data")
        user.upload("Network G", {"name": "large.tsv", "mimeType": "text/plain", "buffer": edges})
        expect(user.page.get_by_role("row", name="rows 250,000")).to_be_visible()
        run(1)
        user.sees("in view: 1 True")
        user.context.close()  # before the server goes, which JupyterLab's own scripts may complain of
