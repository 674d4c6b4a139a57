"""JupyterLab on loopback, and a notebook open in it."""

import json
import os
import secrets
import socket
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote

import nbformat
from playwright.sync_api import Locator, Page

from harness import PATIENCE, eventually

# No news, no checks for updates and no extension catalogue: tests stay on this machine.
LAB_OPTIONS = [
    "--no-browser",
    "--ip=127.0.0.1",
    "--port=0",
    "--expose-app-in-browser",
    "--LabApp.news_url=None",
    "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    "--LabApp.extension_manager=readonly",
    *(["--allow-root"] if os.geteuid() == 0 else []),
]


@dataclass(frozen=True)
class Server:
    url: str
    token: str
    root: Path


def server_record(home: Path) -> dict[str, str]:
    """Return what the server has noted about itself, or nothing until it has written that and listens."""
    for record in home.glob("runtime/jpserver-*.json"):
        with suppress(json.JSONDecodeError, ConnectionError):
            info = json.loads(record.read_text())
            socket.create_connection(("127.0.0.1", info["port"]), timeout=PATIENCE).close()
            return info
    return {}


@contextmanager
def serve(argv: list[str | Path], home: Path, env: dict[str, str]) -> Iterator[Server]:
    """Run a command that becomes JupyterLab, with its settings under home."""
    quiet = home / "settings/@jupyterlab/apputils-extension/notification.jupyterlab-settings"
    quiet.parent.mkdir(parents=True)
    quiet.write_text('{"fetchNews": "false", "checkForUpdates": false}')
    env = env | {
        "JUPYTER_TOKEN": secrets.token_hex(),
        "JUPYTER_CONFIG_DIR": str(home / "config"),
        "JUPYTER_RUNTIME_DIR": str(home / "runtime"),
        "JUPYTERLAB_SETTINGS_DIR": str(home / "settings"),
        "JUPYTERLAB_WORKSPACES_DIR": str(home / "workspaces"),
    }
    log = home / "lab.log"
    with open(log, "wb") as output:
        process = subprocess.Popen(
            [*argv, *LAB_OPTIONS], env=env, stdin=subprocess.DEVNULL, stdout=output, stderr=output
        )
    try:
        eventually(lambda: process.poll() is not None or server_record(home), "JupyterLab starting")
        assert process.poll() is None, log.read_text()
        info = server_record(home)
        yield Server(info["url"], info["token"], Path(info["root_dir"]))
    finally:
        process.terminate()
        process.wait(PATIENCE)


def lab_command(root: Path) -> list[str | Path]:
    return [sys.executable, "-m", "jupyterlab", f"--ServerApp.root_dir={root}"]


class Notebook:
    """A notebook in a browser tab."""

    def __init__(self, page: Page, server: Server, name: str) -> None:
        self.page = page
        page.goto(f"{server.url}lab/workspaces/{secrets.token_hex(4)}/tree/{quote(name)}?token={server.token}")
        self.await_status("idle")

    @classmethod
    def create(cls, page: Page, server: Server, cells: list[str]) -> "Notebook":
        name = f"{secrets.token_hex(4)}.ipynb"
        notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(source) for source in cells])
        notebook.metadata.kernelspec = {"name": "entroprox", "display_name": "Go (entroprox)", "language": "go"}
        nbformat.write(notebook, server.root / name)
        return cls(page, server, name)

    def await_status(self, status: str) -> None:
        """Wait until the front end knows the kernel, and takes it to be idle or busy."""
        self.page.wait_for_function(
            """status => {
                const context = window.jupyterapp?.shell.currentWidget?.sessionContext;
                return context?.isReady && context.kernelDisplayStatus === status;
            }""",
            arg=status,
        )

    def command(self, name: str) -> None:
        """Run one of JupyterLab's commands to its end."""
        self.page.evaluate("async name => { await window.jupyterapp.commands.execute(name) }", name)

    def press(self, command: str) -> None:
        """Click a command's button in the notebook's toolbar."""
        self.page.locator(f'.jp-NotebookPanel-toolbar [data-command="{command}"]').click()

    def cell(self, index: int) -> Locator:
        return self.page.locator(".jp-Notebook .jp-Cell").nth(index)

    def output(self, index: int) -> Locator:
        return self.cell(index).locator(".jp-OutputArea").first

    def edit(self, index: int) -> None:
        """Put the cursor at the end of a cell."""
        self.cell(index).locator(".cm-content").click()
        self.page.keyboard.press("Control+End")

    def run(self, index: int) -> Locator:
        """Start a cell as a user does, and return its output area."""
        self.edit(index)
        self.page.keyboard.press("Control+Enter")
        return self.output(index)

    def run_all(self) -> None:
        self.command("notebook:run-all-cells")
