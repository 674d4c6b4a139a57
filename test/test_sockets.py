"""Misbehaving clients on loopback, mostly through libzmq, harm neither the kernel nor a good client."""

import socket
import struct
import time

import psutil
import pytest
import zmq
from jupyter_client.session import Session

from harness import PATIENCE

GREETING = (b"\xff" + bytes(8) + b"\x7f\x03\x00NULL").ljust(64, b"\0")
READY = b"\x04\x1c\x05READY\x0bSocket-Type\x00\x00\x00\x06DEALER"
CHANNELS = ["shell", "control", "stdin", "iopub", "hb"]


def port(kernel, channel):
    return getattr(kernel.manager, f"{channel}_port")


@pytest.fixture
def connect(kernel):
    """A function that connects a libzmq socket, with options, to a channel."""
    context, opened = zmq.Context(), []

    def connected(channel, kind, **options):
        opened.append(context.socket(kind))
        for name, value in ({"rcvtimeo": PATIENCE * 1000} | options).items():
            setattr(opened[-1], name, value)
        opened[-1].connect(f"tcp://127.0.0.1:{port(kernel, channel)}")
        return opened[-1]

    yield connected
    context.destroy(linger=0)


@pytest.fixture
def session(kernel):
    return Session(key=kernel.manager.session.key)


def raw(kernel, channel):
    return socket.create_connection(("127.0.0.1", port(kernel, channel)), timeout=PATIENCE)


def await_disconnection(connection):
    try:
        while connection.recv(4096):
            pass
    except ConnectionResetError:
        pass


def reply_type(session, dealer):
    return session.recv(dealer, mode=0)[1]["msg_type"]


def test_a_client_that_reads_no_replies(kernel, connect, session):
    stalled = connect("shell", zmq.DEALER, rcvhwm=1, rcvbuf=4096)
    session.send(stalled, "execute_request", {"code": "// " + "x" * 1_000_000})
    for _ in range(40):
        session.send(stalled, "history_request", {"hist_access_type": "tail", "n": 1000})
        assert kernel.run("1 + 1").value == "2"


def test_a_subscriber_that_stops_reading(kernel, connect):
    stalled = connect("iopub", zmq.SUB, rcvhwm=1, rcvbuf=4096, subscribe=b"")
    stalled.recv_multipart()
    before = psutil.Process(kernel.pid).memory_info().rss
    outcome = kernel.run('line := strings.Repeat("x", 9999)\nfor range 20000 { fmt.Println(line) }')
    assert len(outcome.stdout) == 200_000_000
    assert psutil.Process(kernel.pid).memory_info().rss - before < 150e6


def test_a_burst_reaches_a_subscriber_that_starts_late(kernel):
    request = kernel.jupyter.execute("for i := range 10000 { nb.Show(i) }")
    time.sleep(1)
    assert [text for _, text in kernel.finish(request).transcript()] == [str(i) for i in range(10000)]


def test_subscriptions_are_welcomed_and_honoured(kernel, connect, session):
    subscriber = connect("iopub", zmq.SUB, subscribe=b"stream")
    assert session.recv(subscriber, mode=0)[1]["content"] == {"subscription": "stream"}
    kernel.run('fmt.Print("only this")')
    assert session.recv(subscriber, mode=0)[1]["content"]["text"] == "only this"


def test_huge_lengths_and_truncated_handshakes(kernel):
    kernel.run("1")
    before = psutil.Process(kernel.pid).memory_info().rss
    for channel in CHANNELS:
        for opening in [
            GREETING + b"\x06" + struct.pack(">Q", 1 << 62),
            GREETING + b"\x04\x08\x05READY\x0bS",
            GREETING + READY + b"\x02" + struct.pack(">Q", 1 << 40),
            GREETING + READY + b"\x02" + struct.pack(">Q", (64 << 20) + 1),
            b"GET / HTTP/1.1\r\n\r\n".ljust(64),
        ]:
            with raw(kernel, channel) as connection:
                connection.sendall(opening)
                await_disconnection(connection)
    assert psutil.Process(kernel.pid).memory_info().rss - before < 20e6
    assert kernel.run("1 + 1").value == "2"


def test_silent_connections_block_nobody(kernel, connect, session):
    silent = [raw(kernel, channel) for channel in CHANNELS]
    heartbeat, dealer = connect("hb", zmq.REQ), connect("shell", zmq.DEALER)
    heartbeat.send(b"ping")
    assert heartbeat.recv() == b"ping"
    session.send(dealer, "kernel_info_request", {})
    assert reply_type(session, dealer) == "kernel_info_reply"
    for connection in silent:
        connection.close()


def test_pings_are_answered(kernel):
    with raw(kernel, "shell") as connection:
        connection.sendall(GREETING + READY + b"\x04\x0a\x04PING\x00\x00abc")
        received = b""
        while not received.endswith(b"\x04PONGabc"):
            received += (more := connection.recv(4096))
            assert more, received


def test_a_client_that_reconnects_gets_its_reply(kernel, connect, session, tmp_path):
    first = connect("shell", zmq.DEALER, identity=b"same")
    wait = 'fmt.Println("started")\nfor _, err := os.Stat("go on"); err != nil; _, err = os.Stat("go on") {}'
    session.send(first, "execute_request", {"code": wait})
    kernel.await_output(lambda m: m["msg_type"] == "stream")
    second = connect("shell", zmq.DEALER, identity=b"same")
    Session(key=session.key).send(second, "kernel_info_request", {})
    assert reply_type(session, second) == "kernel_info_reply"
    (tmp_path / "go on").touch()
    assert reply_type(session, second) == "execute_reply"


def test_forged_replayed_and_malformed_messages_run_nothing(kernel, connect, session, tmp_path):
    kernel.run("runs := 0")
    dealer = connect("shell", zmq.DEALER)

    def increment(signer=session):
        return signer.serialize(signer.msg("execute_request", {"code": "runs++"}))

    genuine = increment()
    dealer.send_multipart(genuine)
    assert reply_type(session, dealer) == "execute_reply"
    malformed = [*increment()[2:5], b'{"code": "runs++"']
    for frames in [
        genuine,
        increment(Session(key=b"wrong")),
        increment(Session(key=b"")),
        increment()[:-1],
        increment()[1:],
        [b"<IDS|MSG>", session.sign(malformed), *malformed],
    ]:
        dealer.send_multipart(frames)
    session.send(dealer, "is_complete_request", {"code": ""})
    assert reply_type(session, dealer) == "is_complete_reply"
    assert kernel.run("runs").value == "1"

    log = (tmp_path / "kernel.log").read_text()
    assert log.count("ignored a message") == 6
    assert session.key.decode() not in log
