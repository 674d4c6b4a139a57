"""Run the notebooks on a freshly built kernel, and save them with their output.

test/venv python test/refresh_notebooks.py [NOTEBOOK ...]
"""

import argparse
import tempfile
import time
from pathlib import Path

import nbformat
from nbclient import NotebookClient

from harness import PATIENCE, ROOT, Installation


def refresh(path: Path, installation: Installation) -> None:
    """Replace a notebook's outputs. If a cell fails or warns, the file stays as it was."""
    notebook = nbformat.read(path, as_version=4)
    NotebookClient(
        notebook,
        km=installation.manager(client_class="jupyter_client.AsyncKernelClient"),
        timeout=PATIENCE,
        coalesce_streams=True,
        record_timing=False,
        store_widget_state=False,  # stored state would show sliders that do nothing
    ).execute(cwd=str(path.parent), cleanup_kc=True)

    for output in (output for cell in notebook.cells for output in cell.get("outputs", [])):
        if output.get("name") == "stderr":
            raise SystemExit(f"{path.name} was not saved: {output.text}")
    text = nbformat.writes(notebook) + "\n"
    for folder in (path.parent, installation.prefix):
        if f"{folder}/" in text:
            raise SystemExit(f"{path.name} was not saved: it shows the local path {folder}")
    path.write_text(text, encoding="utf-8")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("notebooks", nargs="*", type=Path, help="by default, all of notebooks/")
    paths = parser.parse_args().notebooks or sorted(ROOT.glob("notebooks/*.ipynb"))
    with tempfile.TemporaryDirectory() as prefix:
        installation = Installation.build(Path(prefix))
        for path in paths:
            start = time.monotonic()
            refresh(path.resolve(), installation)
            print(f"{path.name}: {time.monotonic() - start:.1f} s, {path.stat().st_size // 1000} kB")


if __name__ == "__main__":
    main()
