import signal
import subprocess
import sys
import time
from itertools import combinations

import pytest

import equidag as ed


@pytest.mark.skipif(sys.platform == "win32", reason="Windows ends a process with no signal")
@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP"])
def test_a_terminated_command_leaves_the_old_file_and_no_other(name, tmp_path):
    graph, output = tmp_path / "clique.txt", tmp_path / "dags.txt"
    ed.write(ed.Graph(undirected=combinations(range(15), 2)), graph)
    output.write_text("old")
    number = getattr(signal, name)
    with subprocess.Popen(
        [sys.executable, "-m", "equidag", "list", graph, "-o", output],
        preexec_fn=lambda: signal.signal(number, signal.SIG_DFL),
    ) as process:
        while process.poll() is None and len(list(tmp_path.iterdir())) < 3:
            time.sleep(0.01)
        process.send_signal(number)
    assert process.returncode == -number
    assert set(tmp_path.iterdir()) == {graph, output}
    assert output.read_text() == "old"


def test_writing_leaves_the_handlers_as_they_were(tmp_path):
    for handler in signal.SIG_DFL, print:
        previous = signal.signal(signal.SIGTERM, handler)
        ed.write([(1, 2)], tmp_path / "graph.txt")
        assert signal.signal(signal.SIGTERM, previous) == handler
