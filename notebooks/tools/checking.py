"""Checks notebooks, and stores their outputs in a form that is the same on every run."""

import re
from contextlib import closing
from pathlib import Path
from typing import Any

import nbformat
from nbclient.exceptions import CellTimeoutError, DeadKernelError

from . import environment, execution, faults, python_kernel
from .faults import Fault

PYTHON_METADATA = {
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
    "language_info": {"file_extension": ".py", "mimetype": "text/x-python", "name": "python"},
}
RUST_METADATA = {
    "kernelspec": {"display_name": "Rust", "language": "rust", "name": "rust"},
    "language_info": {
        "codemirror_mode": "rust",
        "file_extension": ".rs",
        "mimetype": "text/rust",
        "name": "Rust",
        "pygment_lexer": "rust",
        "version": "",
    },
}
# What `:timing` adds to a cell.
TIMING = re.compile(r"<span [^>]*>Took \d+ms</span>")


def check_all(paths: list[Path], *, write: bool) -> int:
    """Returns how many passed."""
    with closing(execution.Kernels()) as kernels:
        return sum(check(path.resolve(), kernels, write=write) for path in paths)


def check(path: Path, kernels: execution.Kernels, *, write: bool) -> bool:
    """Prints the verdict. A notebook whose metadata names an `expected_fault` passes only by having that fault."""
    print(f"{path.parent.name}/{path.name}: ", end="", flush=True)
    try:
        notebook = nbformat.read(path, as_version=4)
    except (OSError, ValueError, nbformat.ValidationError) as error:
        print(f"FAILED, cannot be read: {error}")
        return False
    expected = notebook.metadata.get("expected_fault")
    try:
        seconds = execute(notebook, path.parent, kernels)
    except Fault as fault:
        if fault.kind == expected:
            print(f"ok, fails as it should ({expected})")
            return True
        print("FAILED", *getattr(fault, "__notes__", []), *([f"(expected: {expected})"] if expected else []))
        print(fault)
        return False
    if expected:
        print(f"FAILED, no fault was found (expected: {expected})")
        return False
    if write:
        tidy(notebook)
        environment.update(path, nbformat.writes(notebook) + "\n")
    print(f"{'written' if write else 'ok'}, seconds per cell:", *(f"{time:.1f}" for time in seconds))
    return True


def is_python(notebook: Any) -> bool:
    return bool(notebook.metadata.get("kernelspec", {}).get("language") == "python")


def execute(notebook: Any, folder: Path, kernels: execution.Kernels) -> list[float]:
    """Replaces the outputs of the notebook, and returns the time that each cell took."""
    if is_python(notebook):
        with python_kernel.started() as kernel:
            return run_cells(notebook, kernel, kernels)
    return run_cells(notebook, kernels.clean(folder), kernels)


def run_cells(
    notebook: Any, kernel: execution.Kernel | python_kernel.PythonKernel, kernels: execution.Kernels
) -> list[float]:
    cells = [cell for cell in notebook.cells if cell.cell_type == "code" and cell.source.strip()]
    outcomes = []
    for number, cell in enumerate(cells, 1):
        place = f"in code cell {number}, `{cell.source.strip().splitlines()[0]}`"
        try:
            outcome = kernel.run(cell.source)
            faults.inspect(outcome, cell.metadata.get("tags", []))
        except (CellTimeoutError, DeadKernelError) as error:
            kernels.close()
            raise Fault("crash", f"{error}, {place}") from None
        except Fault as fault:
            fault.add_note(place)
            raise
        cell.execution_count = number
        cell.outputs = outputs(outcome, number)
        outcomes.append(outcome)
    if not any(faults.is_figure(result) for outcome in outcomes for result in outcome.results):
        raise Fault("no figure", "every notebook has to show at least one")
    return [outcome.seconds for outcome in outcomes]


def outputs(outcome: execution.Outcome, number: int) -> list[Any]:
    """Puts the streams first, because the kernel sends them in no fixed order."""
    new = nbformat.v4.new_output
    streams = {"stdout": outcome.stdout, "stderr": outcome.stderr}
    return [new("stream", name=name, text=text) for name, text in streams.items() if text] + [
        new("execute_result", data=result, execution_count=number)
        for result in outcome.results
        if not TIMING.fullmatch(result.get("text/html", ""))
    ]


def tidy(notebook: Any) -> None:
    """Removes what an editor leaves behind: random identifiers, timings and the state of its view."""
    notebook.nbformat_minor = 5
    notebook.metadata.update(nbformat.from_dict(PYTHON_METADATA if is_python(notebook) else RUST_METADATA))
    for number, cell in enumerate(notebook.cells, 1):
        cell.id = f"cell-{number}"
        for key in ("execution", "collapsed", "scrolled", "trusted"):
            cell.metadata.pop(key, None)
