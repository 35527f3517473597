from pathlib import Path

import pytest

from symdeblur.cli.images import files
from symdeblur.cli.main import main


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Run a command line in an empty folder, and return its stdout and stderr."""
    monkeypatch.chdir(tmp_path)

    def run(line, status=0):
        assert main(line.split()) == status, capsys.readouterr()
        return capsys.readouterr()

    return run


@pytest.fixture
def refused(run, monkeypatch):
    """Check that a command line ends in one line, before any work, and changes no file."""

    def refused(line, reason):
        before = {path: path.read_bytes() for path in Path().iterdir()}
        with monkeypatch.context() as patch:
            patch.setattr(files, "run_job", lambda *_: pytest.fail("the work began"))
            out, err = run(line, 2)
        assert (out, err.count("\n")) == ("", 1)
        assert reason in err
        assert {path: path.read_bytes() for path in Path().iterdir()} == before

    return refused
