"""The command without Jupyter: scripts, notebooks and the prompt."""

import os
import signal
import subprocess

import nbformat
import pexpect
import pytest

from harness import PATIENCE, command

FIGURE = "viz.Graph(math.Sin, 0, 6)"


@pytest.fixture
def entroprox(installation, tmp_path):
    """A function that runs the command in tmp_path, with a script there as s.gos."""

    def run(*arguments, script="", **options):
        (tmp_path / "s.gos").write_text(script)
        return command(installation.binary, *arguments, cwd=tmp_path, **options)

    return run


def test_help_and_version(entroprox):
    assert entroprox("--version").stdout.startswith("entroprox 0.")
    assert "--set NAME=VALUE" in entroprox("--help").stdout
    assert entroprox("run", "--help").stdout == entroprox("--help").stdout


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        ("frobnicate", 2, "not a command"),
        ("s.gos", 2, "entroprox run s.gos"),
        ("run", 2, "one file"),
        ("run s.gos --set n", 2, "NAME=VALUE"),
        ("run s.gos --colour", 2, "colour"),
        ("install --user --prefix x", 2, "only one"),
        ("kernel", 2, "connection file"),
        ("kernel s.gos", 1, "not a JSON object"),
        ("run missing.gos", 1, "missing.gos"),
        ("run s.gos --out s.gos", 1, "--out"),
        ("run s.gos --set typo=1", 1, "no top-level variable named typo"),
    ],
)
def test_refusals_run_nothing(entroprox, arguments, status, words):
    done = entroprox(*arguments.split(), script='fmt.Println("ran")', status=status)
    assert words in done.stderr
    assert done.stdout == ""


def test_a_script_prints_text_and_saves_figures(entroprox, tmp_path):
    script = f'x := 6\nfmt.Print("no line end")\n// %%\nx * 7\n// %% Figures\n{FIGURE}\n// %%\nnb.Show({FIGURE})'
    assert "--out" in entroprox("run", "s.gos", script=script).stderr
    assert entroprox("run", "s.gos", "--out", "a/b", script=script).stdout.startswith("no line end\n42\n")
    figures = sorted((tmp_path / "a/b").iterdir())
    assert [figure.name for figure in figures] == ["s-1.png", "s-2.png"]
    assert all(figure.read_bytes().startswith(b"\x89PNG") for figure in figures)


@pytest.mark.parametrize("fault", ["typo", 'panic("here")'])
def test_a_failed_cell_names_file_and_line(entroprox, fault):
    script = f'fmt.Println("before")\n// %%\n\nx := 1\n{fault}\n// %%\nfmt.Println("after")'
    done = entroprox("run", "s.gos", script=script, status=1)
    assert done.stdout == "before\n"
    assert "s.gos:5" in done.stderr


def test_set(entroprox):
    script = 'n := 1\nvar mu = 0.5\nname := "a"\n// %%\nfunc f() { local := 1; _ = local }\nfmt.Println(n+1, mu, name)'
    settings = ["--set", "n=41", "--set=mu=2", "--set", "name=x=y z"]
    assert entroprox("run", *settings, "s.gos", script=script).stdout == "42 2 x=y z\n"
    assert "abc" in entroprox("run", "s.gos", "--set", "n=abc", script=script, status=1).stderr
    assert "named local" in entroprox("run", "s.gos", "--set", "local=2", script=script, status=1).stderr


def test_set_reaches_a_loaded_file(entroprox, tmp_path):
    (tmp_path / "settings.gos").write_text("size := 1\nfmt.Println(size)")
    assert entroprox("run", "s.gos", "--set", "size=7", script="%load settings.gos").stdout == "7\n"


def test_a_notebook_runs_in_its_own_folder(entroprox, tmp_path):
    (tmp_path / "course").mkdir()
    (tmp_path / "course/note.txt").write_text("beside the notebook")
    cells = [
        nbformat.v4.new_markdown_cell("# Title"),
        nbformat.v4.new_code_cell('text, _ := os.ReadFile("note.txt")\nfmt.Println(string(text))'),
        nbformat.v4.new_code_cell('panic("expected")', metadata={"tags": ["raises-exception"]}),
        nbformat.v4.new_code_cell(FIGURE),
        nbformat.v4.new_code_cell("\ntypo"),
    ]
    nbformat.write(nbformat.v4.new_notebook(cells=cells), tmp_path / "course/n.ipynb")
    done = entroprox("run", "course/n.ipynb", "--out", "out", status=1)
    assert done.stdout.startswith("beside the notebook\n")
    assert "course/n.ipynb cell 5:2" in done.stderr
    assert (tmp_path / "out/n-1.png").exists()


def test_a_script_reads_standard_input(entroprox):
    script = 'name, _ := nb.Input("name? ")\nvar n int\nfmt.Scan(&n)\nfmt.Println(name, n)'
    done = entroprox("run", "s.gos", script=script, input="Zoë\r\n7\n")
    assert (done.stdout, done.stderr) == ("Zoë 7\n", "name? ")


@pytest.mark.parametrize("code", ["for {}", "os.Stdin.Read(make([]byte, 1))"])
def test_interrupting_a_script(installation, tmp_path, code):
    (tmp_path / "s.gos").write_text(f'fmt.Println("started")\n{code}\n// %%\nfmt.Println("after")')
    argv = [installation.binary, "run", tmp_path / "s.gos"]
    with subprocess.Popen(argv, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        assert process.stdout.readline() == b"started\n"
        process.send_signal(signal.SIGINT)
        assert process.wait(PATIENCE) == 130
        assert process.stdout.read() == b""


def test_piped_cells(entroprox):
    assert entroprox(input="func twice(n int) int {\n\treturn 2 * n\n}\n\ntwice(21)").stdout == "42\n"
    done = entroprox(input="typo\n1 + 1\nif true {", status=1)
    assert done.stdout == "2\n"
    assert "In[1]" in done.stderr and "In[3]" in done.stderr


@pytest.fixture
def prompt(installation, tmp_path):
    """A function that starts the prompt on a terminal."""
    env = os.environ | {"TERM": "xterm", "HOME": str(tmp_path), "XDG_CONFIG_HOME": "", "TMPDIR": str(tmp_path)}
    return lambda: pexpect.spawn(f'"{installation.binary}"', env=env, encoding="utf-8", timeout=PATIENCE)


def converse(terminal, *steps):
    for awaited, typed in steps:
        terminal.expect_exact(awaited)
        terminal.send(typed)


def test_the_prompt_completes_continues_and_remembers(prompt):
    with prompt() as terminal:
        converse(
            terminal,
            ("In[1]: ", "func twice(n int) int {\r"),
            ("...: ", "\treturn 2 * n\r"),
            ("...: ", "}\r"),
            ("In[2]: ", "twi\t(21)\r"),
            ("42\r\n", ""),
            ("In[3]: ", FIGURE + "\r"),
            ("figure-1.png", ""),
            ("In[4]: ", 'strings.Repe\t("μ", 3)\r'),
            ("μμμ", ""),
            ("In[5]: ", "\x04"),
        )
        terminal.expect(pexpect.EOF)
    assert terminal.exitstatus == 0
    with prompt() as terminal:
        converse(terminal, ("In[1]: ", "\x1b[A\r"), ("μμμ", ""), ("In[2]: ", "exit\r"))
        terminal.expect(pexpect.EOF)


def test_ctrl_c_and_input_at_the_prompt(prompt):
    with prompt() as terminal:
        converse(
            terminal,
            ("In[1]: ", 'n := 40; fmt.Println("go" + "ing"); for {}\r'),
            ("going", "\x03"),
            ("In[2]: ", "half a line\x03"),
            ("^C", ""),
            ("In[2]: ", 'fmt.Println("ask" + "ing"); fmt.Scan(&n)\r'),
            ("asking", "\x03"),
            ("In[3]: ", 'word, _ := nb.Input("wh" + "at? "); fmt.Println(n + len(word))\r'),
            ("what? ", "ab\r"),
            ("42\r\n", ""),
        )
