"""The command that serves the notebooks in JupyterLab."""

import shutil
import subprocess
from collections.abc import Mapping, Sequence

from .environment import NOTEBOOKS, PYTHON


def command(arguments: Sequence[str]) -> list[str]:
    return [str(PYTHON), "-m", "jupyterlab", *arguments]


def trust_notebooks(environment: Mapping[str, str]) -> None:
    """Signs the project's notebooks, since JupyterLab hides the stored figures of unsigned ones.

    Only those that git tracks: a stranger's notebook saved beside them stays untrusted.
    """
    if not shutil.which("git"):
        return
    listing = subprocess.run(["git", "ls-files", "-z", ":(glob)*.ipynb"], cwd=NOTEBOOKS, capture_output=True, text=True)
    names = [name for name in listing.stdout.split("\0") if (NOTEBOOKS / name).is_file()]
    if names:
        trust = PYTHON.with_name("jupyter-trust")
        subprocess.run([PYTHON, trust, *names], cwd=NOTEBOOKS, env=environment, capture_output=True)
