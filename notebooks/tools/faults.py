"""What counts as a failure of a notebook."""

import os
import re
from collections.abc import Collection
from pathlib import Path
from typing import Any

from .environment import CACHE, NOTEBOOKS
from .execution import Outcome

COLOUR = re.compile(r"\x1b\[[0-9;]*m")
NOT_KEPT = re.compile(r"cannot be persisted|determine type of variable|was redefined, so was lost")


class Fault(Exception):
    def __init__(self, kind: str, detail: str) -> None:
        super().__init__(f"{kind}: {COLOUR.sub('', detail).strip()}")
        self.kind = kind


def inspect(outcome: Outcome, tags: Collection[str]) -> None:
    """Raises the first fault of a cell that has been run."""
    errors = "\n".join(outcome.errors)
    if NOT_KEPT.search(errors + outcome.stderr):
        raise Fault("lost variable", errors + outcome.stderr)
    if "panicked at" in outcome.stderr:
        raise Fault("panic", outcome.stderr)
    if "Subprocess terminated" in errors:
        raise Fault("crash", outcome.stderr + errors)
    if outcome.errors:
        raise Fault("compile error", errors)
    if not outcome.finished:
        raise Fault("failed ?", outcome.stderr or "the cell returned early")
    if outcome.lost:
        raise Fault("lost variable", f"the cell moved {', '.join(sorted(outcome.lost))}, so it cannot be run twice")
    # A display method cannot return an error, so the library prints it.
    if re.search(r"^error: ", outcome.stderr, re.MULTILINE):
        raise Fault("printed error", outcome.stderr)
    if "figure" in tags and not any(map(is_figure, outcome.results)):
        raise Fault("missing figure", "the cell is tagged `figure` but shows no SVG or PNG")
    if "table" in tags and not any("<table" in result.get("text/html", "") for result in outcome.results):
        raise Fault("missing table", "the cell is tagged `table` but shows no HTML table")
    texts = [str(content) for result in outcome.results for kind, content in result.items() if kind != "image/png"]
    if path := local_path("\n".join([outcome.stdout, outcome.stderr, *texts])):
        raise Fault("local path", f"the output holds {path}")


def is_figure(result: dict[str, Any]) -> bool:
    return bool(result.get("image/png")) or any(
        "<svg" in result.get(kind, "") for kind in ("image/svg+xml", "text/html")
    )


def local_path(text: str) -> str | None:
    homes = [os.environ.get(name) or "/" for name in ("CARGO_HOME", "RUSTUP_HOME", "TMPDIR")]
    folders = [NOTEBOOKS.parent, CACHE, Path.home(), *map(Path, [*homes, "/tmp", "/home", "/Users"])]
    names = "|".join(re.escape(str(folder)) for folder in folders if folder != folder.parent)
    # The bounds keep a URL or a stretch of base64 from passing for a path.
    found = re.search(rf"(?:(?<![\w+/.])|(?<=file://))(?:{names})(?![\w+-])[^\s\"'<]*", text)
    return found[0] if found else None
