"""The examples in docstrings and in the manual."""

import doctest
import importlib
import pkgutil
import re
import subprocess
import sys
from pathlib import Path

import pytest

import shockhull

ROOT = Path(__file__).parents[2]


def test_docstrings():
    names = ["shockhull", *(module.name for module in pkgutil.iter_modules(shockhull.__path__, "shockhull."))]
    results = [doctest.testmod(importlib.import_module(name)) for name in names]
    assert sum(result.attempted for result in results) > 0 == sum(result.failed for result in results)


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_python_blocks_of_a_page_run_as_one_script(page):
    blocks = re.findall(r"(?ms)^```python\n(.*?)^```", (ROOT / page).read_text())
    # Spawned workers import the script again.
    body = "".join(f"    {line}\n" for line in "".join(blocks).splitlines())
    Path("page.py").write_text(f'if __name__ == "__main__":\n{body}')
    run = subprocess.run([sys.executable, "page.py"], capture_output=True, text=True)
    assert run.returncode == 0 and "ToleranceWarning" not in run.stderr, run.stderr
    for promised in re.findall(r"(?m)^ *print\(.*\)  # (.*)$", body):
        assert promised in run.stdout


def test_importing_needs_only_numpy():
    code = "import sys, numpy; known = set(sys.modules); import shockhull; print(*set(sys.modules) - known)"
    added = {
        name.partition(".")[0] for name in subprocess.check_output([sys.executable, "-c", code], text=True).split()
    }
    assert added - sys.stdlib_module_names - {"numpy"} == {"shockhull"}
