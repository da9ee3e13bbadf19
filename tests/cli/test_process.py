"""What only a real process shows: pipes, signals, encodings and what is imported."""

import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from itertools import combinations

import pytest

from shared_data import ROOT

PAPER = str(ROOT / "examples" / "paper.gr")
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")


@contextmanager
def running(*arguments, **options):
    command = [sys.executable, "-m", "equidag", *map(str, arguments)]
    with subprocess.Popen(command, stdout=-1, stderr=-1, **options) as process:
        try:
            yield process
        finally:
            process.kill()


def interruptible():
    # A shell starts background jobs with Ctrl-C ignored, and children inherit that.
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not (result := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return result


@pytest.fixture
def clique(tmp_path):
    """Its class is too large to list to the end, and its picture takes seconds."""
    path = tmp_path / "clique.txt"
    path.write_text("".join(f"{a} -- {b}\n" for a, b in combinations(range(48), 2)))
    return path


def test_a_closed_pipe_ends_quietly(clique):
    with running("list", clique) as process:
        assert b" -> " in process.stdout.readline()
        process.stdout.close()
        assert (process.wait(60), process.stderr.read()) == (0, b"")


@posix_only
def test_ctrl_c_leaves_no_file_and_no_traceback(clique, tmp_path):
    arguments = "sample", clique, "-n", 10**15, "-o", tmp_path / "out.txt"
    with running(*arguments, preexec_fn=interruptible) as process:
        wait_until(lambda: any(f != clique and f.stat().st_size for f in tmp_path.iterdir()))
        process.send_signal(signal.SIGINT)
        assert (process.wait(60), process.stderr.read()) == (130, b"")
    assert list(tmp_path.iterdir()) == [clique]


def test_ctrl_c_from_a_thread_as_on_windows_leaves_neither(clique, tmp_path):
    program = """if True:
        import pathlib, signal, sys, threading, time
        from equidag._cli import main
        def interrupt():
            while not any(draft.stat().st_size for draft in pathlib.Path().glob("*.tmp")):
                time.sleep(0.01)
            signal.raise_signal(signal.SIGINT)
        signal.signal(signal.SIGINT, signal.default_int_handler)
        threading.Thread(target=interrupt, daemon=True).start()
        sys.exit(main(["list", "clique.txt", "-o", "out.txt"]))"""
    command = [sys.executable, "-c", program]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, timeout=60)
    assert (done.returncode, done.stderr, list(tmp_path.iterdir())) == (130, b"", [clique])


def test_ctrl_c_does_not_wait_for_a_long_call_of_numpy():
    program = """if True:
        import signal, sys, threading, equidag._base.interrupts, numpy
        from equidag._cli import main
        signal.signal(signal.SIGINT, signal.default_int_handler)
        equidag._base.interrupts._QUICK_CELLS = 0
        numpy.matmul = lambda *_: signal.raise_signal(signal.SIGINT) or threading.Event().wait()
        sys.exit(main(["search", "-"]))"""
    rows = "a,b\n" + "".join(f"{at / 7},{at * at % 11 / 3}\n" for at in range(20))
    command = [sys.executable, "-c", program]
    done = subprocess.run(command, input=rows.encode(), capture_output=True, timeout=60)
    assert (done.returncode, done.stdout) == (130, b"")


@posix_only
def test_ctrl_c_ends_a_long_layout(clique):
    psutil = pytest.importorskip("psutil")
    pytest.importorskip("fast_sugiyama")
    with running("draw", clique, preexec_fn=interruptible) as process:
        [layout] = wait_until(psutil.Process(process.pid).children)
        wait_until(lambda: layout.cpu_times().user > 0.2)
        layout.suspend()  # so that only being stopped, and not finishing, can end it
        process.send_signal(signal.SIGINT)
        assert (process.wait(60), process.stdout.read(), process.stderr.read()) == (130, b"", b"")
        wait_until(lambda: not layout.is_running() or layout.status() == psutil.STATUS_ZOMBIE)


def test_output_is_utf8_in_any_locale():
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    with running("dag", "-", stdin=-1, env=environment) as process:
        assert process.communicate("雨 -> é\n".encode(), 60) == ("雨 -> é\n".encode(), b"")


def test_count_loads_no_other_command_and_no_optional_library():
    program = (  # what the two dependencies load is not up to us
        "import sys, numpy, gmpy2; theirs = {*sys.modules}; import equidag._cli as c; "
        "c.main(['count', sys.argv[1]]); print(*sys.modules.keys() - theirs)"
    )
    out = subprocess.check_output([sys.executable, "-c", program, PAPER], text=True)
    count, *modules = out.split()
    assert count == "54"
    assert not {"pandas", "scipy", "networkx", "fast_sugiyama", "json", "gzip"} & set(modules)
    assert [m for m in modules if "_cli.commands." in m] == ["equidag._cli.commands.counting"]
    assert not [m for m in modules if m.startswith(("equidag._shares", "equidag._drawing"))]


def test_an_unexpected_exception_has_a_status_of_its_own():
    code = "import sys, equidag._cli as cli; cli._parse = lambda _: 1 / 0; sys.exit(cli.main())"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (4, "")
    assert "ZeroDivisionError" in done.stderr
    assert done.stderr.endswith("is a fault to report\n")
