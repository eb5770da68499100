"""Drives a private JupyterLab in headless Chromium."""

import json
import os
import secrets
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import quote

from playwright.sync_api import sync_playwright

from . import environment, lab
from .install import SetupError

WIDTH = 1100
SETTINGS = {
    "docmanager-extension/plugin": {"autosave": False},
    # By default, cells out of view are not drawn.
    "notebook-extension/tracker": {"windowingMode": "none", "scrollPastEnd": False},
}
OFFLINE = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
KERNEL_IDLE = "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status === 'idle'"
FULL_HEIGHT = """() => {
    const view = document.querySelector('.jp-NotebookPanel .jp-WindowedPanel-outer');
    view.scrollTop = 0;
    return window.innerHeight + view.scrollHeight - view.clientHeight;
}"""


@contextmanager
def server(notebook: Path) -> Iterator[str]:
    """Yields the notebook's address on a server with throwaway settings."""
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        for plugin, values in SETTINGS.items():
            environment.update(scratch / f"settings/@jupyterlab/{plugin}.jupyterlab-settings", json.dumps(values))
        token = secrets.token_hex(24)
        variables = os.environ | {
            "JUPYTER_TOKEN": token,
            "JUPYTER_RUNTIME_DIR": name,
            "JUPYTERLAB_SETTINGS_DIR": str(scratch / "settings"),
            "JUPYTERLAB_WORKSPACES_DIR": str(scratch / "workspaces"),
        }
        lab.trust_notebooks(variables)
        options = ["--no-browser", "--allow-root", "--ip=127.0.0.1", "--port=0", "--expose-app-in-browser"]
        with open(scratch / "log", "w") as log:
            process = subprocess.Popen(lab.command(options), cwd=notebook.parent, env=variables, stdout=log, stderr=log)
        try:
            yield f"{address(process, scratch)}doc/tree/{quote(notebook.name)}?token={token}"
        finally:
            process.terminate()
            process.wait()


def address(process: subprocess.Popen[bytes], scratch: Path) -> str:
    deadline = time.monotonic() + 60
    while process.poll() is None and time.monotonic() < deadline:
        try:
            return str(json.loads((scratch / f"jpserver-{process.pid}.json").read_text())["url"])
        except (FileNotFoundError, ValueError):
            time.sleep(0.2)
    raise SetupError(f"JupyterLab did not start:\n{(scratch / 'log').read_text()}")


def photograph(notebook: Path, picture: Path, chromium: str, *, run: bool) -> None:
    with server(notebook) as url, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=OFFLINE)
        page = browser.new_page(viewport={"width": WIDTH, "height": 600})
        page.set_default_timeout(120_000)
        page.goto(url)
        page.wait_for_function(KERNEL_IDLE)
        page.evaluate("window.jupyterapp.restored.then(() => window.jupyterapp.shell.collapseLeft())")
        if run:
            page.evaluate("window.jupyterapp.commands.execute('notebook:run-all-cells')")
        # Formulas and pictures are laid out late, and nothing signals when they are done.
        for _ in range(2):
            page.wait_for_timeout(1000)
            page.set_viewport_size({"width": WIDTH, "height": page.evaluate(FULL_HEIGHT)})
        page.wait_for_timeout(500)
        page.screenshot(path=picture)
        browser.close()
