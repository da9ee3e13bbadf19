"""What a person at a terminal sees while a command works."""

import io
import os
import re
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from itertools import combinations

import pytest

import equidag as ed
from equidag._base.progress import tracked
from equidag._cli import status as status_module

needs_pty = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no openpty")

PROGRAM = """
import sys
from equidag._cli import main, status
status._SECONDS_BEFORE_SHOWING, status._SECONDS_BETWEEN_TICKS = 0, 0.01
sys.exit(main())
"""


def watch(arguments, until=None):
    """(all that reaches the terminal, the exit status). Ctrl-C follows the pattern `until`."""
    ours, theirs = os.openpty()
    process = subprocess.Popen(
        [sys.executable, "-c", PROGRAM, *map(str, arguments)],
        stdout=theirs,
        stderr=theirs,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    os.close(theirs)
    text = ""
    with suppress(OSError):
        while chunk := os.read(ours, 4096):
            text += chunk.decode()
            if until and re.search(until, text):
                process.send_signal(signal.SIGINT)
                until = None
    os.close(ours)
    return text, process.wait()


def screen(text):
    """The lines as they stay, after each carriage return has had its effect."""
    lines = []
    for line in text.split("\r\n"):
        shown = ""
        for part in line.split("\r"):
            shown = part + shown[len(part) :]
        lines.append(shown.rstrip())
    return lines


@needs_pty
def test_a_count_in_a_kernel_shows_its_time_and_leaves_nothing(tmp_path):
    arcs = {(a, 40 + (a * a + 7 * step * a + step) % 40) for a in range(40) for step in range(6)}
    ed.write(ed.Graph(arcs, set(combinations(range(80), 2)) - arcs), tmp_path / "hard.txt")
    call = ["count", tmp_path / "hard.txt", "--budget", 10**7]
    text, status = watch(call, until=r"equidag count .  1 s")
    assert (screen(text), status) == ([""], 130)


@needs_pty
def test_a_loop_shows_how_far_it_is_and_the_result_stands_alone(tmp_path):
    ed.write(ed.Graph(undirected=[(v, v + 1) for v in range(20_000)]), tmp_path / "path.txt")
    text, status = watch(["intervene", tmp_path / "path.txt", "--top", 1])
    assert re.search(r"\[#+ +\] +\d+%  \d+ of 20,?001 nodes", text)
    assert [line.split()[:2] for line in screen(text)] == [["node", "DAGs"], ["10000", "10000"], []]
    assert status == 0


def test_without_a_timer_signal_a_thread_shows_the_line(monkeypatch):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    def work():  # off the main thread there is no timer, as on Windows
        deadline = time.monotonic() + 60
        with status_module.showing_work("bootstrap"):
            for run in tracked(range(3), "runs"):
                while f"{run} of 3 runs" not in terminal.getvalue():
                    assert time.monotonic() < deadline
                    time.sleep(0.01)

    monkeypatch.setattr(sys, "stderr", terminal := Terminal())
    monkeypatch.setattr(status_module, "_SECONDS_BEFORE_SHOWING", 0)
    with ThreadPoolExecutor(1) as pool:
        pool.submit(work).result()
    assert screen(terminal.getvalue()) == [""]
