import json
import shutil

import pytest

from command_lines import words_of
from equidag._cli import main
from shared_data import DATA


@pytest.fixture
def command(capsys, monkeypatch, tmp_path):
    """Gives the output, parsed if it is JSON, and the notes."""
    monkeypatch.chdir(tmp_path)

    def run(line, status=0):
        assert main(words_of(line)) == status
        out, err = capsys.readouterr()
        return json.loads(out, parse_constant=pytest.fail) if "--json" in line else out, err

    return run


@pytest.fixture
def tables(command, tmp_path):
    """The working folder has a copy of the strangers' tables."""
    for path in (DATA / "tables").iterdir():
        shutil.copyfile(path, tmp_path / path.name)
