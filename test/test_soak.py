"""Ten thousand mixed cells from two clients at once."""

import random
import re
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import psutil

from harness import Client, eventually

CELLS_EACH = 5000

# Each cell's code, and what it must print or the error it must raise. Names end in the client's own letter.
CELLS = [
    ("x{who} := {n}\nfmt.Print(x{who} + 1)", "{next}", None),
    ("func f{who}() int {{ return {n} }}\nfmt.Print(f{who}())", "{n}", None),
    ('fmt.Fprint(os.Stderr, "warning")\nnb.Show({n})\nos.Stdout.WriteString("{n}");', "{n}", None),
    ("c{who} := make(chan int)\ngo func() {{ c{who} <- {n} }}()\nfmt.Print(<-c{who})", "{n}", None),
    ("[]int{{{n}, 2, 3}}", "", None),
    ("undefined{n}", "", "CompileError"),
    ("fmt.Print({n})\npanic({n})", "{n}", "Panic"),
]
STUCK = ["for {}", "time.Sleep(time.Hour)", "<-make(chan int)"]


def work(client, who):
    chance, statuses = random.Random(who), Counter()
    for n in range(CELLS_EACH):
        if n % 100 == 50:
            request = client.begin(f'fmt.Println("started")\n{chance.choice(STUCK)}', stop_on_error=False)
            client.control("interrupt_request")
            outcome, printed, error = client.finish(request), "", "Interrupted"
        else:
            code, printed, error = chance.choice(CELLS)
            outcome = client.attempt(code.format(who=who, n=n), stop_on_error=n % 100 == 0)
        assert outcome.reply.get("ename") == error, outcome.traceback
        assert outcome.stdout == printed.format(n=n, next=n + 1)
        statuses[outcome.reply["status"]] += 1
    return statuses


def goroutines(client):
    """How many goroutines each function has started."""
    code = 'import "runtime"\nstacks := make([]byte, 1<<22)\nfmt.Print(string(stacks[:runtime.Stack(stacks, true)]))'
    return Counter(re.findall(r"^created by (\S+)", client.run(code, store_history=False).stdout, re.MULTILINE))


def test_soak_loses_nothing_and_leaks_nothing(kernel):
    process, clients = psutil.Process(kernel.pid), [kernel, Client(kernel.manager)]
    with clients[1], ThreadPoolExecutor() as pool:
        # Five listeners, and two goroutines for each connection: four for a client, and one for the manager.
        eventually(lambda: goroutines(kernel)["sync.(*WaitGroup).Go"] == 5 + 2 * 9, "every socket connecting")
        before, descriptors = goroutines(kernel), process.num_fds()
        statuses = sum(pool.map(work, clients, "AB"), Counter())
        assert statuses["ok"] + statuses["error"] == 2 * CELLS_EACH
        assert kernel.run("1").reply["execution_count"] == 2 * CELLS_EACH + 1
        # A leak is in every look, unlike a goroutine that is just ending.
        looks = [goroutines(kernel) - before for _ in range(20)]
        assert min(looks, key=Counter.total) == Counter()
        assert process.num_fds() <= descriptors + 1  # standard input's pipe may be open or closed
