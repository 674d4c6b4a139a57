"""Output is complete and in order, whatever writes it."""

import time

import psutil
import pytest

CHILD = """import "os/exec"
func child(script string) {
    c := exec.Command("sh", "-c", script)
    c.Stdout, c.Stderr = os.Stdout, os.Stderr
    if err := c.Run(); err != nil { panic(err) }
}"""


def test_streams_displays_goroutines_and_children_interleave(kernel):
    kernel.run(CHILD)
    outcome = kernel.run("""import "log"
        log.SetFlags(0)
        for i := range 50 {
            fmt.Print("a", i)
            os.Stderr.WriteString("b")
            os.Stdout.WriteString("c")
            fmt.Fprint(os.Stderr, "d")
            nb.Show(i)
            var wg sync.WaitGroup
            wg.Go(func() { fmt.Print("e") })
            wg.Wait()
            child("printf f >&2")
            child("printf g")
            log.Print("h")
        }
        1 + 1""")
    expected = []
    for i in range(50):
        expected += [("stdout", f"a{i}"), ("stderr", "b"), ("stdout", "c"), ("stderr", "d"), ("display_data", str(i))]
        expected += [("stdout", "e"), ("stderr", "f"), ("stdout", "g"), ("stderr", "h\n")]
    assert outcome.transcript() == [*expected, ("execute_result", "2")]


def test_characters_split_across_writes(kernel):
    kernel.run(CHILD)
    outcome = kernel.run(r"""for _, b := range []byte("é∘𝐚") {
            os.Stdout.Write([]byte{b})
            time.Sleep(60 * time.Millisecond)
        }
        for _, b := range []byte("é∘𝐚") { fmt.Print(string([]byte{b})) }
        child(`printf '\342\210'; sleep 0.1; printf '\230'`)""")
    assert outcome.stdout == "é∘𝐚é∘𝐚∘"


def test_concurrent_writers_lose_nothing(kernel):
    lines = kernel.run("""var wg sync.WaitGroup
        for g := range 8 {
            wg.Go(func() {
                for i := range 2000 {
                    if g%2 == 0 { fmt.Println(g, i) } else { os.Stdout.WriteString(fmt.Sprintln(g, i)) }
                }
            })
        }
        wg.Wait()""").stdout.splitlines()
    for g in range(8):
        assert [line for line in lines if line.startswith(f"{g} ")] == [f"{g} {i}" for i in range(2000)]


@pytest.mark.parametrize("code", ["for i := range 100000 { fmt.Println(i) }", 'child("seq 0 99999")', "!seq 0 99999"])
def test_many_lines_come_in_few_messages(kernel, code):
    kernel.run(CHILD)
    began = time.monotonic()
    outcome = kernel.run(code)
    assert len(outcome.outputs) < 10 + 20 * (time.monotonic() - began)
    assert outcome.stdout.split() == [str(i) for i in range(100000)]


def test_streams_that_a_cell_closes_work_in_the_next(kernel):
    kernel.run("os.Stdin.Close(); os.Stdout.Close(); os.Stderr.Close()")
    code = '_, err := os.Stdin.Read([]byte{0})\nos.Stdout.WriteString("a")\nfmt.Fprint(os.Stderr, err)'
    assert kernel.run(code, allow_stdin=False).transcript() == [("stdout", "a"), ("stderr", "EOF")]


def test_output_after_a_cell_has_ended(kernel):
    kernel.run('go func() {\ntime.Sleep(time.Second)\nfmt.Print("late")\n}()')
    assert kernel.await_output(lambda m: m["msg_type"] == "stream")["content"]["text"] == "late"


@pytest.mark.parametrize(
    "code", ['line := strings.Repeat("x", 9999)\nfor { fmt.Println(line) }', 'child("exec yes $(printf %0999d 0)")']
)
def test_endless_printing_is_bounded_and_interruptible(kernel, code):
    kernel.run(CHILD)
    process = psutil.Process(kernel.pid)
    before = process.memory_info().rss
    request = kernel.begin(code)
    received = peak = 0
    while received < 400e6:
        received += len(kernel.await_output(lambda m: m["msg_type"] == "stream")["content"]["text"])
        peak = max(peak, process.memory_info().rss)
    kernel.manager.interrupt_kernel()
    assert kernel.finish(request).reply["status"] == "error"  # a child may die of the signal first
    assert peak - before < 150e6
    assert kernel.run("1 + 1").value == "2"
