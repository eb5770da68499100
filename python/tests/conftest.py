import subprocess
import sys

import pytest


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def command():
    """Runs the command ``shockhull``."""

    def run(*words):
        return subprocess.run([sys.executable, "-m", "shockhull", *words], capture_output=True, text=True, timeout=60)

    return run
