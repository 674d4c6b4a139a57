"""From a fresh clone to a solved and plotted objective."""

import base64
import json
import os
import shutil
import sys
import urllib.request
from pathlib import Path

import pytest

from harness import ROOT, Installation, command
from lab import serve

FIRST_CELL = """A, err := data.ReadMatrix("well1033.mtx")
b, err := data.ReadVector("well1033_rhs1.mtx")
h := solver.Increasing(func(t float64) float64 { return math.Log(1 + t) })
g := solver.LeastSquares(A, b)
r, err := solver.Minimize(solver.Compose(h, g), solver.Ones(320))
viz.Convergence(r)"""

# What install.sh calls before it needs Go or Python.
BASIC_TOOLS = ["cat", "dirname", "grep", "id", "mkdir", "readlink", "rm", "sed"]


def files(folder):
    return sorted(str(path.relative_to(folder)) for path in folder.rglob("*") if path.is_file())


def check_first_cell(installation, folder, public_data):
    for name in ["well1033.mtx", "well1033_rhs1.mtx"]:
        (folder / name).symlink_to(public_data / "mtx" / name)
    no_toolchain = {"PATH": str(folder), "GOROOT": str(folder), "HOME": str(folder)}
    with installation.kernel(folder, env=no_toolchain) as kernel:
        [figure] = kernel.run(FIRST_CELL).of_type("execute_result")
        assert base64.b64decode(figure["data"]["image/png"]).startswith(b"\x89PNG")
        status, value = kernel.run('fmt.Printf("%v %.17g", r.Status, g.Eval(r.X))').stdout.split()
    assert status == "Converged"
    assert float(value) == pytest.approx(1008167.16192, rel=1e-9)


@pytest.fixture
def user(tmp_path):
    """The environment of a user with an empty home, no Jupyter and no Python, but with this machine's Go caches."""
    tools = tmp_path / "tools"
    tools.mkdir()
    for name in [*BASIC_TOOLS, "go"]:
        (tools / name).symlink_to(shutil.which(name))
    go = json.loads(command("go", "env", "-json", "GOCACHE", "GOMODCACHE", "GOPATH", "GOENV").stdout)
    inherited = {name: value for name, value in os.environ.items() if not name.startswith(("XDG_", "JUPYTER_"))}
    return inherited | go | {"HOME": str(tmp_path / "my home"), "PATH": str(tools)}


def add_tool(user, name, script):
    path = Path(user["PATH"], name)
    path.unlink(missing_ok=True)
    path.write_text(f"#!/bin/sh\n{script}\n")
    path.chmod(0o755)


def test_the_first_cell_needs_no_toolchain(installation, tmp_path, public_data):
    check_first_cell(installation, tmp_path, public_data)


def test_installed_from_a_git_url_and_the_clone_deleted(tmp_path, public_data):
    if not (ROOT / ".git").exists():
        pytest.skip("this is not a git checkout")
    command("git", "clone", "--depth=1", ROOT.as_uri(), tmp_path / "a clone")
    installation = Installation.build(tmp_path / "prefix", tmp_path / "a clone")
    shutil.rmtree(tmp_path / "a clone")
    check_first_cell(installation, tmp_path, public_data)


def test_a_copied_binary(installation, tmp_path, public_data):
    binary = shutil.copy(installation.binary, tmp_path / "my copy")
    command(binary, "install", "--prefix", "env", cwd=tmp_path)
    copy = Installation(tmp_path / "env")
    assert copy.manager().kernel_spec.argv[0] == str(binary)
    check_first_cell(copy, tmp_path, public_data)


def test_another_module_imports_the_solver_alone(tmp_path):
    module = "github.com/entroprox/entroprox"
    (tmp_path / "go.mod").write_text(f'module other\ngo 1.26\nrequire {module} v0.0.0\nreplace {module} => "{ROOT}"\n')
    shutil.copy(ROOT / "go.sum", tmp_path)
    (tmp_path / "main.go").write_text(f"""package main
        import ("fmt"; "{module}/solver")
        func main() {{
            r, err := solver.Minimize(solver.MustParse("f(x) = sumsq(x - 2)", nil), solver.Ones(3))
            fmt.Printf("%.4f %v", r.X, err)
        }}""")
    command("go", "build", "-mod=mod", "-o", "other", cwd=tmp_path, env=os.environ | {"CGO_ENABLED": "0"})
    assert command(tmp_path / "other").stdout == "[2.0000 2.0000 2.0000] <nil>"
    linked = command("go", "version", "-m", tmp_path / "other").stdout
    assert "gonum.org/v1/gonum" in linked
    assert [name for name in ["yaegi", "zmq", "plot", "excelize"] if name in linked] == []


def test_prefix_gets_only_the_binary_and_the_kernelspec(installation):
    spec = "share/jupyter/kernels/entroprox"
    assert files(installation.prefix) == ["bin/entroprox", f"{spec}/kernel.json", f"{spec}/logo-svg.svg"]
    assert installation.manager().kernel_spec.display_name == "Go (entroprox)"


def test_twice_through_a_link_and_without_python(user, tmp_path):
    (tmp_path / "link").symlink_to(ROOT / "install.sh")
    command("./link", cwd=tmp_path, env=user)
    refusal = command("./link", "--lab", cwd=tmp_path, env=user, status=1).stderr
    assert "JupyterLab could not be installed" in refusal
    assert 'entroprox" run FILE' in refusal
    listed = json.loads(
        command(sys.executable, "-m", "jupyter_client.kernelspecapp", "list", "--json", env=user).stdout
    )
    assert listed["kernelspecs"]["entroprox"]["spec"]["argv"][0] == f"{user['HOME']}/.local/bin/entroprox"


def test_go_missing_or_too_old(user):
    for version in ["go1.9.7", "go1.25.3", None]:
        add_tool(user, "go", f"echo go version {version} linux/amd64")
        if not version:
            Path(user["PATH"], "go").unlink()
        refusal = command(ROOT / "install.sh", env=user, status=1).stderr
        assert "Go 1.26 or later" in refusal
        assert (version or "no go on PATH") in refusal
    assert not Path(user["HOME"]).exists()


@pytest.mark.parametrize("arguments", [["--prefix"], ["--prefix", "--lab"], ["--prefix="], ["--labb"], ["--", "-y"]])
def test_wrong_options(user, arguments):
    assert "Usage" in command(ROOT / "install.sh", *arguments, env=user, status=2).stderr


def test_lab_brings_jupyterlab_and_widgets(user, tmp_path):
    (Path(user["PATH"]) / "python3").symlink_to(Path(sys.executable).resolve())
    user["PIP_CACHE_DIR"] = os.environ.get("PIP_CACHE_DIR", str(Path.home() / ".cache/pip"))
    user["PIP_NO_COMPILE"] = "0"  # pip reads this as "compile: no", which saves half the time
    argv = [ROOT / "install.sh", "--prefix", tmp_path / "prefix", "--lab", "--"]
    with serve(argv, tmp_path / "lab", user) as server:
        local = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        specs = json.load(local.open(f"{server.url}api/kernelspecs?token={server.token}"))["kernelspecs"]
        assert "entroprox" in specs
        assert b"@jupyter-widgets/jupyterlab-manager" in local.open(f"{server.url}lab?token={server.token}").read()
        assert server.root == ROOT / "notebooks"


@pytest.mark.parametrize("has_widgets", [True, False])
def test_lab_prefers_the_users_own(user, has_widgets):
    add_tool(user, "jupyter-lab", 'printf "<%s>" "$PWD" "$@" "$JUPYTER_PATH"')
    add_tool(user, "jupyter-labextension", "echo @jupyter-widgets/jupyterlab-manager" if has_widgets else "")
    private = Path(user["HOME"], ".local/share/entroprox/lab/share/jupyter")
    (private / "labextensions/@jupyter-widgets/jupyterlab-manager").mkdir(parents=True)
    printed = command(ROOT / "install.sh", "--lab", "--", "--name=two words", env=user).stdout
    assert printed.endswith(f"<{ROOT}/notebooks><--name=two words><{'' if has_widgets else private}>")


@pytest.mark.parametrize(
    ("option", "variable", "below"),
    [("--user", "JUPYTER_DATA_DIR", "."), ("--user", "XDG_DATA_HOME", "jupyter")]
    + [("--sys-prefix", name, "share/jupyter") for name in ["VIRTUAL_ENV", "CONDA_PREFIX"]],
)
def test_places_of_the_kernelspec(installation, tmp_path, option, variable, below):
    env = {variable: str(tmp_path)}
    command(installation.binary, "install", option, env=env)
    assert (tmp_path / below / "kernels/entroprox/kernel.json").exists()
    assert "Removed" in command(installation.binary, "uninstall", option, env=env).stdout
    assert files(tmp_path) == []
    assert "Nothing to remove" in command(installation.binary, "uninstall", option, env=env).stdout
