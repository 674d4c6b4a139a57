"""Every notebook, every example script and every Go block of the manual runs."""

import re
import shutil
import textwrap

import nbformat
import pytest
from nbclient import NotebookClient

from harness import PATIENCE, ROOT, command

GO_BLOCK = re.compile(r"^( *)```go\n(.*?)^\1```", re.DOTALL | re.MULTILINE)

NOTEBOOKS = sorted(ROOT.glob("notebooks/*.ipynb"))
SCRIPTS = sorted(ROOT.glob("examples/*.gos"))
PAGES = [page for page in sorted([*ROOT.glob("README.md"), *ROOT.glob("docs/*.md")]) if "```go" in page.read_text()]


def each(paths):
    return pytest.mark.parametrize("path", paths, ids=[path.name for path in paths])


def outputs(notebook):
    return [output for cell in notebook.cells for output in cell.get("outputs", [])]


def test_the_material_is_found():
    assert NOTEBOOKS
    assert SCRIPTS
    assert ROOT / "README.md" in PAGES


@each(NOTEBOOKS)
def test_notebook(path, installation, tmp_path):
    notebook = nbformat.read(path, as_version=4)
    nbformat.validate(notebook)
    assert notebook.metadata.kernelspec.name == "entroprox"
    saved_figures = sum("image/png" in output.get("data", {}) for output in outputs(notebook))
    assert outputs(notebook), "it was saved without its output"

    folder = shutil.copytree(path.parent, tmp_path / "notebooks")
    manager = installation.manager(client_class="jupyter_client.AsyncKernelClient")
    NotebookClient(notebook, km=manager, timeout=PATIENCE).execute(cwd=str(folder), cleanup_kc=True)
    assert sum("image/png" in output.get("data", {}) for output in outputs(notebook)) == saved_figures


@each(SCRIPTS)
def test_script(path, installation, tmp_path):
    shutil.copytree(path.parent, tmp_path / "examples")
    assert command(installation.binary, "run", f"examples/{path.name}", "--out", "figures", cwd=tmp_path).stdout


@each(PAGES)
def test_page(path, installation, tmp_path_factory):
    blocks = [textwrap.dedent(code) for _, code in GO_BLOCK.findall(path.read_text())]
    assert len(blocks) == len(re.findall(r"^\s*```go\b", path.read_text(), re.MULTILINE))
    with installation.kernel(tmp_path_factory.mktemp("page")) as kernel:
        for block in blocks:
            kernel.run(block, allow_stdin=False)
