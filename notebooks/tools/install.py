"""Installs the kernel, Jupyter and the standard library's source, each only if it is missing.

Each step marks itself done with its last action, so an interrupted one is simply run again.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

EVCXR_VERSION = "0.22.0"
PLAYWRIGHT = "playwright==1.66.1"


class SetupError(Exception):
    """Something the user has to put right, told without a traceback."""


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def run(*command: str | Path) -> None:
    if subprocess.run(command).returncode != 0:
        raise SetupError(f"`{' '.join(map(str, command))}` failed. Put right what it reports, and run this again.")


def attempt(*command: str | Path, cwd: Path | None = None) -> bool:
    """Runs a command that may be absent or fail, because there is another way."""
    return shutil.which(command[0]) is not None and subprocess.run(command, cwd=cwd).returncode == 0


def evcxr(cache: Path) -> Path:
    """Returns the kernel's executable."""
    root = cache / f"evcxr-{EVCXR_VERSION}"
    executable = root / "bin" / "evcxr_jupyter"
    if not executable.exists():
        say(f"Building the Rust kernel in {root}: about 10 minutes on two cores, once. If interrupted, it resumes.")
        build = root / "build"
        package = f"evcxr_jupyter@{EVCXR_VERSION}"
        run("cargo", "install", package, "--locked", "--force", "--root", root, "--target-dir", build)
        shutil.rmtree(build, ignore_errors=True)
    return executable


def jupyter(venv: Path) -> None:
    requirements = Path(__file__).with_name("requirements.txt")
    stamp = venv / "installed.txt"
    # The link to Python dangles once the interpreter that made the environment is removed.
    if (venv / "bin" / "python").exists() and stamp.exists() and stamp.read_text() == requirements.read_text():
        return
    say(f"Installing JupyterLab in {venv}: about a minute, once.")
    stamp.unlink(missing_ok=True)
    run(Path(sys.executable).resolve(), "-m", "venv", "--clear", venv)
    pip(venv, "--requirement", requirements)
    stamp.write_text(requirements.read_text())


def playwright(venv: Path) -> None:
    stamp = venv / f"{PLAYWRIGHT}.installed"
    if not stamp.exists():
        say(f"Installing Playwright in {venv}: about 15 seconds, once.")
        pip(venv, "--force-reinstall", PLAYWRIGHT)
        stamp.touch()


def pip(venv: Path, *arguments: str | Path) -> None:
    run(venv / "bin" / "python", "-m", "pip", "install", "--quiet", "--disable-pip-version-check", *arguments)


def rust_source(cache: Path) -> Path:
    """Returns the standard library's `library` folder, from which the kernel learns the types of variables."""
    sysroot = subprocess.run(["rustc", "--print", "sysroot"], stdout=subprocess.PIPE, text=True).stdout.strip()
    if not sysroot:
        raise SetupError("`rustc --print sysroot` failed. The notebooks need a working Rust toolchain.")
    component = Path(sysroot, "lib/rustlib/src/rust/library")
    unpacked = cache / "rust-src"
    chosen = [Path(os.environ["RUST_SRC_PATH"])] if os.environ.get("RUST_SRC_PATH") else []
    for library in [*chosen, component, unpacked]:
        if is_library(library):
            return library.resolve()
    say("Adding the standard library's source with rustup: a few seconds, once.")
    if attempt("rustup", "component", "add", "rust-src") and is_library(component):
        return component
    say(f"rustup did not provide it. Unpacking Debian's rust-web-src in {unpacked}: about a minute, once.")
    if debian_source(unpacked):
        return unpacked
    raise SetupError(
        "the kernel needs the source of Rust's standard library, and neither `rustup component add rust-src` nor "
        "`apt-get download rust-web-src` (which needs an earlier `apt-get update`) provided it. Install your "
        "system's rust-src package, and set RUST_SRC_PATH to its `library` folder."
    )


def is_library(folder: Path) -> bool:
    return (folder / "core/src/lib.rs").exists()


def debian_source(destination: Path) -> bool:
    """Unpacks the package rather than installing it, which would need root."""
    with tempfile.TemporaryDirectory(dir=destination.parent) as name:
        scratch = Path(name)
        if not attempt("apt-get", "download", "rust-web-src", cwd=scratch):
            return False
        if not all(attempt("dpkg", "-x", package, scratch / "tree") for package in scratch.glob("*.deb")):
            return False
        for library in filter(is_library, scratch.glob("tree/usr/src/*/library")):
            shutil.rmtree(destination, ignore_errors=True)
            library.rename(destination)
            return True
    return False
