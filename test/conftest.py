import os
import shutil
from pathlib import Path

import pytest

pytest.register_assert_rewrite("harness", "lab")

from playwright.sync_api import expect, sync_playwright  # noqa: E402

from harness import PATIENCE, Installation  # noqa: E402
from lab import Notebook, lab_command, serve  # noqa: E402


@pytest.fixture(scope="session")
def installation(tmp_path_factory):
    return Installation.build(tmp_path_factory.mktemp("a prefix with spaces"))


@pytest.fixture
def kernel(installation, tmp_path):
    """A client of a fresh kernel, which runs in tmp_path."""
    with installation.kernel(tmp_path) as client:
        yield client


@pytest.fixture(scope="session")
def public_data():
    if not os.environ.get("ENTROPROX_TEST_DATA"):
        pytest.skip("ENTROPROX_TEST_DATA does not name the folder of public data")
    return Path(os.environ["ENTROPROX_TEST_DATA"]).resolve()


# Playwright keeps an event loop running, which Jupyter's blocking clients should not meet: hence the module scope.
@pytest.fixture(scope="module")
def browser():
    paths = map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])
    path = os.environ.get("ENTROPROX_TEST_BROWSER") or next(filter(None, paths), None)
    if not path:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("no Chromium on PATH or in ENTROPROX_TEST_BROWSER")
    expect.set_options(timeout=PATIENCE * 1000)
    with sync_playwright() as playwright:
        loopback_only = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
        yield playwright.chromium.launch(executable_path=path, args=[loopback_only, "--disable-gpu", "--disable-quic"])


@pytest.fixture(scope="session")
def lab_server(installation, tmp_path_factory):
    env = os.environ | {"JUPYTER_PATH": str(installation.jupyter_path)}
    with serve(lab_command(tmp_path_factory.mktemp("notebooks")), tmp_path_factory.mktemp("lab"), env) as server:
        yield server


@pytest.fixture
def page(browser, tmp_path):
    """A browser tab. Its last state is left in tmp_path as screenshot.png."""
    tab = browser.new_page(viewport={"width": 1280, "height": 1100})
    tab.set_default_timeout(PATIENCE * 1000)
    yield tab
    tab.screenshot(path=tmp_path / "screenshot.png")
    tab.close()


@pytest.fixture
def open_notebook(page, lab_server):
    """A function that opens a new notebook of the given code cells in JupyterLab."""
    return lambda *cells: Notebook.create(page, lab_server, list(cells))
