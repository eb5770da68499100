"""Runs the cells of a Python notebook, with the package as it is in this clone."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from subprocess import DEVNULL
from tempfile import TemporaryDirectory
from typing import Any

import nbformat
from nbclient import NotebookClient

from . import environment, install
from .execution import CELL_TIMEOUT, Outcome
from .faults import Fault


class PythonKernel:
    def __init__(self, client: Any) -> None:
        self.client = client

    def run(self, source: str) -> Outcome:
        cell = nbformat.v4.new_code_cell(source)
        self.client.nb.cells = [cell]
        started = time.monotonic()
        outputs = self.client.execute_cell(cell, 0).outputs
        for output in outputs:
            if "traceback" in output:
                raise Fault("exception", "\n".join(output.traceback))
        return Outcome(
            stdout="".join(output.text for output in outputs if output.get("name") == "stdout"),
            stderr="".join(output.text for output in outputs if output.get("name") == "stderr"),
            results=[output.data for output in outputs if "data" in output],
            errors=[],
            finished=True,
            lost=set(),
            seconds=time.monotonic() - started,
        )


@contextmanager
def started() -> Iterator[PythonKernel]:
    install.run(environment.NOTEBOOKS.parent / "python/install")
    environment.register_python_kernel()
    # PyClaw leaves a log in the folder that it runs in.
    with TemporaryDirectory() as folder:
        client = NotebookClient(
            nbformat.v4.new_notebook(),
            kernel_name="python3",
            allow_errors=True,
            timeout=CELL_TIMEOUT,
            resources={"metadata": {"path": folder}},
        )
        with client.setup_kernel(stdout=DEVNULL, stderr=DEVNULL):
            yield PythonKernel(client)
