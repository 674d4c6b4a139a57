"""An installed entroprox, and real Jupyter clients to drive it."""

import os
import subprocess
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from jupyter_client import BlockingKernelClient, KernelManager
from jupyter_client.kernelspec import KernelSpecManager

ROOT = Path(__file__).resolve().parent.parent
# Seconds to wait for what comes at once on a quiet machine.
PATIENCE = 120

Message = dict[str, Any]


def command(*argv: str | Path, status: int = 0, **options: object) -> subprocess.CompletedProcess[str]:
    """Run a command, and check its exit status."""
    if "input" not in options:
        options["stdin"] = subprocess.DEVNULL
    done = subprocess.run(argv, capture_output=True, encoding="utf-8", timeout=900, **options)
    assert done.returncode == status, f"{argv} exited with {done.returncode}:\n{done.stdout}\n{done.stderr}"
    return done


def eventually(holds: Callable[[], object], what: str) -> None:
    deadline = time.monotonic() + PATIENCE
    while not holds():
        assert time.monotonic() < deadline, f"never happened: {what}"
        time.sleep(0.02)


@dataclass(frozen=True)
class Installation:
    """What `install.sh --prefix` leaves."""

    prefix: Path

    @classmethod
    def build(cls, prefix: Path, checkout: Path = ROOT) -> "Installation":
        command(checkout / "install.sh", "--prefix", prefix, cwd="/")
        return cls(prefix)

    @property
    def binary(self) -> Path:
        return self.prefix / "bin" / "entroprox"

    @property
    def jupyter_path(self) -> Path:
        return self.prefix / "share" / "jupyter"

    def manager(self, **traits: object) -> KernelManager:
        specs = KernelSpecManager(kernel_dirs=[str(self.jupyter_path / "kernels")])
        return KernelManager(kernel_name="entroprox", kernel_spec_manager=specs, **traits)

    @contextmanager
    def kernel(self, folder: Path, env: dict[str, str] | None = None, **traits: object) -> Iterator["Client"]:
        """Start a kernel in a folder. What it logs goes to kernel.log there."""
        manager = self.manager(connection_file=str(folder / "connection.json"), **traits)
        with open(folder / "kernel.log", "wb") as log:
            manager.start_kernel(cwd=str(folder), env=os.environ | (env or {}), stdout=log, stderr=log)
            try:
                with Client(manager) as client:
                    yield client
            finally:
                if manager.has_kernel:
                    manager.shutdown_kernel(now=True)
                print((folder / "kernel.log").read_text(errors="replace"), end="")  # shown if the test fails


@dataclass
class Outcome:
    """A request's reply, and what was published between its busy and idle."""

    reply: dict[str, Any]
    outputs: list[Message]

    def of_type(self, *types: str) -> list[dict[str, Any]]:
        return [m["content"] for m in self.outputs if m["msg_type"] in types]

    def stream(self, name: str) -> str:
        return "".join(c["text"] for c in self.of_type("stream") if c["name"] == name)

    @property
    def stdout(self) -> str:
        return self.stream("stdout")

    @property
    def value(self) -> str:
        [result] = self.of_type("execute_result")
        return result["data"]["text/plain"]

    @property
    def traceback(self) -> str:
        return "\n".join(self.reply.get("traceback", []))

    def transcript(self) -> list[tuple[str, str]]:
        """Each output's stream or type, and its text. Neighbours in one stream are joined."""
        pieces: list[tuple[str, str]] = []
        for message in self.outputs:
            content = message["content"]
            if "data" in content:
                pieces.append((message["msg_type"], content["data"]["text/plain"]))
            elif "name" in content and pieces and pieces[-1][0] == content["name"]:
                pieces[-1] = (content["name"], pieces[-1][1] + content["text"])
            elif "name" in content:
                pieces.append((content["name"], content["text"]))
        return pieces


class Client:
    """A jupyter_client with a session of its own."""

    def __init__(self, manager: KernelManager) -> None:
        self.manager = manager
        self.jupyter = BlockingKernelClient()
        self.jupyter.load_connection_info(manager.get_connection_info())

    def __enter__(self) -> "Client":
        self.jupyter.start_channels(hb=False)
        self.wait_until_ready()
        return self

    def __exit__(self, *_: object) -> None:
        self.jupyter.stop_channels()

    def wait_until_ready(self) -> None:
        self.await_output(lambda m: m["msg_type"] == "iopub_welcome")

    @property
    def pid(self) -> int:
        return self.manager.provisioner.pid

    def await_output(self, wanted: Callable[[Message], bool]) -> Message:
        while not wanted(message := self.jupyter.get_iopub_msg(timeout=PATIENCE)):
            pass
        return message

    def finish(self, request: str) -> Outcome:
        """Read the rest of a request's outputs, and its reply."""
        outputs = []
        while True:
            message = self.await_output(lambda m: m["parent_header"].get("msg_id") == request)
            if message["content"].get("execution_state") == "idle":
                break
            if message["msg_type"] not in ("status", "execute_input"):
                outputs.append(message)
        reply = self.jupyter.get_shell_msg(timeout=PATIENCE)
        assert reply["parent_header"]["msg_id"] == request
        return Outcome(reply["content"], outputs)

    def attempt(self, code: str, **options: object) -> Outcome:
        return self.finish(self.jupyter.execute(code, **options))

    def run(self, code: str, **options: object) -> Outcome:
        """Run a cell that must succeed."""
        outcome = self.attempt(code, **options)
        assert outcome.reply["status"] == "ok", f"{code}\n\n{outcome.traceback}"
        return outcome

    def begin(self, code: str, **options: object) -> str:
        """Start a cell, wait for its first printed text, and return the request's id."""
        request = self.jupyter.execute(code, **options)
        first = self.await_output(
            lambda m: m["parent_header"].get("msg_id") == request and m["msg_type"] in ("stream", "error")
        )
        assert first["msg_type"] == "stream", first["content"]
        return request

    def control(self, kind: str, **content: object) -> dict[str, Any]:
        request = self.jupyter.session.msg(kind, content)
        self.jupyter.control_channel.send(request)
        reply = self.jupyter.get_control_msg(timeout=PATIENCE)
        assert reply["parent_header"]["msg_id"] == request["header"]["msg_id"]
        return reply["content"]
