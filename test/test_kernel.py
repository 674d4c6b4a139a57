"""The installed kernel's life: errors, interrupts, input, restarts and exits."""

import json
import os
import signal
import subprocess
import sys

import pexpect
import psutil
import pytest

from harness import PATIENCE, command, eventually

SOLVE = """solver.Minimize(solver.Func(func(x []float64) float64 {
    fmt.Print(".")
    time.Sleep(10 * time.Millisecond)
    sum := 0.0
    for i, v := range x { sum += math.Cosh(v - float64(i%7)) }
    return sum
}), solver.Ones(5000))"""


@pytest.mark.parametrize(
    ("code", "words"),
    [
        ("x := 1\nsolver.Minimise(nil, nil)", ["In[2]:2", "undefined", "Minimise"]),
        ("var v []int\nv[3] = 1", ["In[2]:2", "index out of range"]),
        (
            "solver.Minimize(solver.LeastSquares(mat.NewDense(2, 3, nil), solver.Ones(2)), solver.Ones(17))",
            ["3", "17"],
        ),
        ("solver.Minimize(solver.Quadratic(mat.NewDense(1, 1, []float64{1})), []float64{math.NaN()})", ["NaN"]),
        ("os.Exit(3)", ["Exit"]),
    ],
    ids=["typo", "panic", "sizes", "NaN start", "exit"],
)
def test_an_error_is_clear_and_the_next_cell_runs(kernel, code, words):
    kernel.run("kept := 41")
    failed = kernel.attempt(code)
    assert failed.reply["status"] == "error"
    assert [word for word in words if word not in failed.traceback] == [], failed.traceback
    assert [error["traceback"] for error in failed.of_type("error")] == [failed.reply["traceback"]]
    assert kernel.run("kept + 1").value == "42"


@pytest.mark.parametrize("way", ["signal", "message"])
def test_interrupts_keep_the_state(kernel, way):
    kernel.run("kept := 41\nnext := func() int { return kept + 1 }")
    for code in ["for {}", "time.Sleep(time.Hour)", "<-make(chan int)", "var n int\nfmt.Scan(&n)", SOLVE]:
        request = kernel.begin(f'fmt.Println("started")\n{code}', allow_stdin=True)
        queued = kernel.jupyter.execute("kept = 0")
        assert kernel.control("kernel_info_request")["protocol_version"] == "5.5"
        if way == "signal":
            kernel.manager.interrupt_kernel()
        else:
            assert kernel.control("interrupt_request") == {"status": "ok"}
        assert kernel.finish(request).reply["ename"] == "Interrupted", code
        if kernel.finish(queued).reply["status"] == "ok":  # on a busy machine it may come too late to be aborted
            kernel.run("kept = 41")
        assert kernel.run("next()").value == "42"


def test_a_long_solve_shows_progress_and_its_best_point_when_interrupted(kernel):
    request = kernel.jupyter.execute("""solver.Minimize(solver.Func(func(x []float64) float64 {
        time.Sleep(50 * time.Millisecond)
        return 100*math.Pow(x[1]-x[0]*x[0], 2) + math.Pow(7-x[0], 2)
    }), solver.Ones(2))""")
    line = kernel.await_output(lambda m: m["msg_type"] in ("display_data", "execute_result", "error"))["content"]
    assert line["data"]["text/plain"].startswith("solving")
    kernel.manager.interrupt_kernel()
    outcome = kernel.finish(request)
    assert outcome.of_type("update_display_data")[-1]["transient"] == line["transient"]
    assert "interrupted.X" in outcome.stdout
    assert kernel.run("interrupted.F < 36").value == "true"


def test_a_second_interrupt_abandons_a_stuck_cell(kernel, tmp_path):
    os.mkfifo(tmp_path / "never written")
    request = kernel.begin('kept := 41\nfmt.Println("started")\nos.ReadFile("never written")')
    for _ in range(2):
        kernel.control("interrupt_request")
    assert kernel.finish(request).reply["ename"] == "Interrupted"
    assert kernel.run("kept + 1").value == "42"


def test_an_interrupt_stops_a_child_process(kernel):
    request = kernel.begin(
        'import "os/exec"\nc := exec.Command("sh", "-c", "echo started; exec sleep 600")\nc.Stdout = os.Stdout\nc.Run()'
    )
    kernel.manager.interrupt_kernel()
    assert kernel.finish(request).reply["status"] == "error"
    assert psutil.Process(kernel.pid).children() == []


def test_an_interrupt_between_cells_is_harmless(kernel):
    kernel.run("kept := 41")
    kernel.control("interrupt_request")
    assert kernel.run("time.Sleep(50 * time.Millisecond)\nkept + 1").value == "42"


def test_cells_queued_behind_a_failure_are_aborted(kernel):
    first = kernel.jupyter.execute('x := 1\nnb.Input("")\npanic(x)', allow_stdin=True)
    second = kernel.jupyter.execute("x = 2")
    kernel.jupyter.get_stdin_msg(timeout=PATIENCE)
    kernel.jupyter.input("")
    assert [kernel.finish(request).reply["status"] for request in (first, second)] == ["error", "aborted"]
    assert kernel.run("x").value == "1"


def test_input(kernel):
    request = kernel.jupyter.execute(
        """import "bufio"
        name, _ := nb.Input("name? ")
        var a, b int
        fmt.Scan(&a, &b)
        fmt.Println(name, a+b)
        for lines := bufio.NewScanner(os.Stdin); lines.Scan(); { fmt.Printf("<%s>", lines.Text()) }""",
        allow_stdin=True,
    )
    prompts = []
    for answer in ["Zoë", "20", "22", "α β", "", "\x04"]:
        prompts.append(kernel.jupyter.get_stdin_msg(timeout=PATIENCE)["content"]["prompt"])
        kernel.jupyter.input(answer)
    assert kernel.finish(request).stdout == "Zoë 42\n<α β><>"
    assert prompts == ["name? ", "", "", "", "", ""]
    assert kernel.run("var n int\n_, err := fmt.Scan(&n)\nfmt.Print(err)", allow_stdin=False).stdout == "EOF"


def test_silence_and_user_expressions(kernel):
    outcome = kernel.run('x := 6\nfmt.Println("unseen")\nx', silent=True, user_expressions={"a": "x * 7", "b": "y"})
    assert outcome.outputs == []
    assert outcome.reply["execution_count"] == 0
    assert outcome.reply["user_expressions"]["a"]["data"] == {"text/plain": "42"}
    assert "undefined: y" in outcome.reply["user_expressions"]["b"]["evalue"]


def test_completion_counts_code_points(kernel):
    code = '𝐚𝐛 := "𝐜"; strings.Repe + 1'
    reply = kernel.finish(kernel.jupyter.complete(code, code.index(" + 1"))).reply
    assert reply["matches"] == ["Repeat"]
    assert code[reply["cursor_start"] : reply["cursor_end"]] == "Repe"
    assert "count int" in reply["metadata"]["_jupyter_types_experimental"][0]["signature"]


@pytest.mark.parametrize("transport", ["tcp", "ipc"])
@pytest.mark.parametrize("abruptly", [False, True])
def test_restart(installation, tmp_path_factory, transport, abruptly):
    folder = tmp_path_factory.mktemp("k")  # a socket's path must be short
    address = {"transport": "ipc", "ip": str(folder / "ipc")} if transport == "ipc" else {}
    with installation.kernel(folder, **address) as kernel:
        kernel.run("kept := 1")
        kernel.manager.restart_kernel(now=abruptly)  # a killed kernel leaves its ipc files behind
        kernel.wait_until_ready()
        outcome = kernel.attempt("kept")
        assert "undefined: kept" in outcome.traceback
        assert outcome.reply["execution_count"] == 1


def test_shutdown_while_a_cell_runs(kernel):
    kernel.begin('fmt.Println("started")\nfor {}')
    assert kernel.control("shutdown_request", restart=False) == {"status": "ok", "restart": False}
    assert kernel.manager.provisioner.process.wait(PATIENCE) == 0


def test_a_fatal_error_ends_the_process_and_is_logged(kernel, tmp_path):
    kernel.run("1")
    os.kill(kernel.pid, signal.SIGQUIT)  # makes the runtime report as it does on running out of memory
    assert kernel.manager.provisioner.process.wait(PATIENCE) != 0
    assert "goroutine" in (tmp_path / "kernel.log").read_text()


def test_the_kernel_leaves_with_its_parent(installation, tmp_path):
    with subprocess.Popen([sys.executable, "-c", "input()"], stdin=subprocess.PIPE) as parent:
        manager = installation.manager(connection_file=str(tmp_path / "connection.json"))
        manager.start_kernel(independent=True, env=os.environ | {"JPY_PARENT_PID": str(parent.pid)})
        try:
            client = manager.client()
            client.wait_for_ready(PATIENCE)
            client.stop_channels()
            parent.communicate(b"\n")
            eventually(lambda: not manager.is_alive(), "the kernel leaving")
        finally:
            manager.shutdown_kernel(now=True)


def test_unusable_connection_files(kernel, installation, tmp_path):
    live = json.loads((tmp_path / "connection.json").read_text())
    for change, words in [({}, "address already in use"), ({"curve_secretkey": "x" * 40}, "CURVE")]:
        (tmp_path / "other.json").write_text(json.dumps(live | change))
        refusal = command(installation.binary, "kernel", tmp_path / "other.json", status=1).stderr
        assert words in refusal
        assert live["key"] not in refusal


def test_jupyter_console(installation, tmp_path):
    env = os.environ | {
        "JUPYTER_PATH": str(installation.jupyter_path),
        "JUPYTER_RUNTIME_DIR": str(tmp_path),
        "JUPYTER_CONSOLE_TEST": "1",
    }
    arguments = ["-m", "jupyter_console", "--kernel=entroprox", "--simple-prompt", "--no-confirm-exit"]
    with pexpect.spawn(sys.executable, arguments, env=env, encoding="utf-8", timeout=PATIENCE) as console:
        console.expect_exact("In [1]")
        console.sendline("quit := 6 * 7")
        console.expect_exact("In [2]")
        console.sendline("quit")
        console.expect_exact("42")
        console.expect_exact("In [3]")
        console.sendline("exit")
        console.expect(pexpect.EOF)
