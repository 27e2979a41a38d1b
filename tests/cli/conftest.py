import json

import pytest

from ddsviz.cli.main import main


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def call(*words, code=0):
        assert main([str(word) for word in words]) == code
        out, err = capsys.readouterr()
        return json.loads(out) if "--json" in words else out if code == 0 else err

    return call
