"""A Jupyter with a Rust kernel that lives in the project's cache and shares no file with the user's own."""

import fcntl
import json
import os
import shutil
import sys
from collections.abc import Callable
from pathlib import Path
from typing import NoReturn

from . import install

TOOLS = Path(__file__).resolve().parent
NOTEBOOKS = TOOLS.parent
CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache").absolute() / "shockhull"
HOME = CACHE / "notebooks"
VENV = HOME / "venv"
PYTHON = VENV / "bin" / "python"
# Where `python/install` puts the Python package and PyClaw.
PACKAGE_PYTHON = CACHE / "python/venv/bin/python"


def prepare(*, browser: bool = False) -> dict[str, str]:
    """Installs what is missing, and returns the environment variables to run Jupyter with."""
    if sys.version_info < (3, 11):  # noqa: UP036
        raise install.SetupError("JupyterLab needs Python 3.11 or later.")
    if not (shutil.which("cargo") and shutil.which("rustc")):
        raise install.SetupError("cargo and rustc are not on PATH. Install Rust 1.95 or later.")
    HOME.mkdir(parents=True, exist_ok=True)
    with open(HOME / "install.lock", "w") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            install.say("Waiting for another installation to finish.")
            fcntl.flock(lock, fcntl.LOCK_EX)
        # The quick steps come first, so that a failure does not follow a long wait.
        source = install.rust_source(CACHE)
        install.jupyter(VENV)
        if browser:
            install.playwright(VENV)
        register_kernel(install.evcxr(CACHE), source)
        register_python_kernel()
    foreign = ("JUPYTER_CONFIG_PATH", "PYTHONPATH", "PYTHONHOME", "JUPYTERLAB_DIR")
    return {name: value for name, value in os.environ.items() if name not in foreign} | {
        "JUPYTER_PATH": str(HOME / "data"),
        "JUPYTER_DATA_DIR": str(HOME / "data"),
        "JUPYTER_CONFIG_DIR": str(HOME / "config"),
        "JUPYTER_RUNTIME_DIR": str(HOME / "runtime"),
        "JUPYTERLAB_SETTINGS_DIR": str(HOME / "config/lab/user-settings"),
        "JUPYTERLAB_WORKSPACES_DIR": str(HOME / "config/lab/workspaces"),
        "IPYTHONDIR": str(HOME / "ipython"),
    }


def register_kernel(evcxr: Path, source: Path) -> None:
    # The launcher is copied because several checkouts share the cache, and any of them may be deleted.
    launcher = HOME / "launcher.py"
    update(launcher, (TOOLS / "launcher.py").read_text())
    update(HOME / "builds/.cargo/config.toml", (TOOLS / "cargo-config.toml").read_text())
    update(HOME / "evcxr/prelude.rs", (TOOLS / "prelude.rs").read_text())
    command = [PYTHON, "-I", launcher, HOME / "builds", evcxr, "--control_file", "{connection_file}"]
    specification = {
        "argv": [str(word) for word in command],
        "display_name": "Rust",
        "language": "rust",
        "interrupt_mode": "message",
        "env": {
            "EVCXR_CONFIG_DIR": str(HOME / "evcxr"),
            "RUST_SRC_PATH": str(source),
            # Evcxr rewrites any `rust` kernel that it finds on this path, so it is shown none.
            "JUPYTER_PATH": str(HOME / "evcxr"),
        },
    }
    update(HOME / "data/kernels/rust/kernel.json", json.dumps(specification, indent=1))
    quiet = {"@jupyterlab/apputils-extension:notification": {"fetchNews": "false", "checkForUpdates": False}}
    update(VENV / "share/jupyter/lab/settings/overrides.json", json.dumps(quiet))


def register_python_kernel() -> None:
    if PACKAGE_PYTHON.exists():
        command = [str(PACKAGE_PYTHON), "-m", "ipykernel_launcher", "-f", "{connection_file}"]
        specification = {"argv": command, "display_name": "Python 3", "language": "python"}
        update(HOME / "data/kernels/python3/kernel.json", json.dumps(specification, indent=1))


def update(path: Path, text: str) -> None:
    """Writes a file whole or not at all, and only if it differs."""
    if path.exists() and path.read_text(encoding="utf-8") == text:
        return
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.partial")
    partial.write_text(text, encoding="utf-8")
    partial.replace(path)


def enter(*, browser: bool = False) -> None:
    """Restarts the running script under Jupyter's Python, unless it is there already."""
    if os.environ.get("JUPYTER_PATH") != str(HOME / "data") or Path(sys.prefix).resolve() != VENV.resolve():
        os.execve(PYTHON, [str(PYTHON), *sys.argv], prepare(browser=browser))


def run_command(main: Callable[[], int]) -> NoReturn:
    try:
        sys.exit(main())
    except (install.SetupError, OSError) as error:
        sys.exit(f"error: {error}")
    except KeyboardInterrupt:
        install.say("\nInterrupted. It is safe to run this again.")
        sys.exit(130)
