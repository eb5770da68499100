"""Starts evcxr in a build folder that outlives it: launcher.py BUILDS EVCXR [ARGUMENT...]

Cargo then rebuilds only what has changed. Evcxr's own `:cache` would rebuild the library in every kernel, because it
keeps only downloaded crates. Two kernels cannot share a folder, so each locks the first that is free.
"""

import fcntl
import itertools
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path


def lock(path: Path, patience: float = 0.0) -> int | None:
    """Returns the descriptor that holds the lock, or None if another process has it."""
    descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o644)
    deadline = time.monotonic() + patience
    while True:
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            return descriptor
        except BlockingIOError:
            if time.monotonic() >= deadline:
                os.close(descriptor)
                return None
            time.sleep(0.05)


def claim(builds: Path) -> Path:
    for number in itertools.count():
        # A kernel that is being restarted takes a moment to let go.
        descriptor = lock(builds / f"{number}.lock", patience=0.3)
        if descriptor is not None:
            os.set_inheritable(descriptor, True)
            break
    folder = builds / str(number)
    folder.mkdir(exist_ok=True)
    return folder


def seed(target: Path, original: Path) -> None:
    """Copies what another kernel has built, so that a second open notebook does not start cold."""
    if target.exists() or not (original / "debug").exists():
        return
    # Cargo holds this lock while it builds.
    descriptor = lock(original / "debug/.cargo-lock", patience=5.0)
    if descriptor is None:
        return
    partial = target.with_name("partial")
    shutil.rmtree(partial, ignore_errors=True)
    try:
        shutil.copytree(original, partial, ignore=shutil.ignore_patterns("incremental", "libcode_*", "libctx.*"))
        partial.rename(target)
    except OSError:
        # The copy only saves time.
        shutil.rmtree(partial, ignore_errors=True)
    finally:
        os.close(descriptor)


def library_path() -> dict[str, str]:
    """Cells find Rust's shared library by a relative path, which evcxr breaks when it moves them up a folder."""
    name = "DYLD_FALLBACK_LIBRARY_PATH" if sys.platform == "darwin" else "LD_LIBRARY_PATH"
    folder = subprocess.check_output(["rustc", "--print", "target-libdir"], text=True).strip()
    return {name: os.pathsep.join(filter(None, [folder, os.environ.get(name)]))}


def main() -> None:
    builds, command = Path(sys.argv[1]), sys.argv[2:]
    folder = claim(builds)
    seed(folder / "target", builds / "0/target")
    for compiled_cell in folder.glob("target/*/debug/**/libcode_*"):
        compiled_cell.unlink()
    os.execve(command[0], command, os.environ | library_path() | {"EVCXR_TMPDIR": str(folder)})


if __name__ == "__main__":
    main()
