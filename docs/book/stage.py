"""Copies the manual into a folder that mdBook can build.

The pages are written for a code host, which shows mathematics, notebooks and source files by itself. For the book,
mathematics becomes MathML, each notebook becomes a chapter, and each linked source file becomes a page.
"""

import base64
import html
import json
import os
import re
import shutil
import sys
from pathlib import Path
from typing import Any

from latex2mathml.converter import convert
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import TextLexer, get_lexer_for_filename
from pygments.util import ClassNotFound

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent
SUMMARY = ROOT / "docs/SUMMARY.md"
PICTURES = {".png", ".svg"}
# One pass from left to right, so that nothing inside code is taken for a link or for mathematics.
MARKUP = re.compile(
    r"(?P<code>^```.*?^```|`[^`]+`|\\\$)"
    r"|\$\$(?P<display>.+?)\$\$"
    r"|\$(?P<inline>[^$\s][^$]*)\$"
    r"|(?<=\w)(?P<dash>–)(?=[A-Z])"
    r'|(?P<opening>\]\(|\b(?:src|href)=")(?P<target>[^\s)"]+)',
    re.MULTILINE | re.DOTALL,
)


def name_in_book(path: Path) -> Path:
    """Where a file or folder of the repository goes."""
    name = path.relative_to(ROOT)
    if name == Path("README.md"):
        return Path("index.md")
    if path.is_dir():
        return name / "index.html"
    if path.suffix == ".ipynb":
        return name.with_suffix(".md")
    return name if path.suffix in PICTURES | {".md"} else name.with_name(name.name + ".html")


def mathml(latex: str, display: str) -> str:
    # The converter knows `aligned` by another name, and leaves no room before an equation's number.
    markup = convert(latex.strip().replace("{aligned}", "{align*}").replace(r"\tag", r"\qquad\tag"), display=display)
    if unknown := re.search(r"\\[A-Za-z]+", markup):
        sys.exit(f"error: the book cannot show {unknown[0]} in {latex}")
    # Markdown must not read its own syntax into the result.
    return re.sub(r"[*_|\[\]`\\~]", lambda sign: f"&#{ord(sign[0])};", markup)


class Book:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.staged: set[Path] = set()

    def write(self, name: Path, content: str | bytes) -> None:
        (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
        (self.folder / name).write_bytes(content.encode() if isinstance(content, str) else content)

    def link(self, target: str, page: Path) -> str:
        """The book's form of a link in a page. What it leads to is staged too."""
        address, mark, anchor = target.partition("#")
        if not address or re.match(r"[a-z]+:", address):
            return target
        path = (page.parent / address).resolve()
        if not path.exists() or not path.is_relative_to(ROOT):
            sys.exit(f"error: {page.relative_to(ROOT)} links to {target}, which is not in the repository")
        self.stage(path)
        start = Path() if page == SUMMARY else name_in_book(page).parent
        return os.path.relpath(name_in_book(path), start) + mark + anchor

    def markdown(self, text: str, page: Path) -> str:
        def replace(match: re.Match[str]) -> str:
            if match["target"]:
                return match["opening"] + self.link(match["target"], page)
            if match["dash"]:
                # A hair space lets the search find Hugoniot in Rankine–Hugoniot. A heading must keep its anchor.
                is_heading = text.startswith("#", text.rfind("\n", 0, match.start()) + 1)
                return "–" if is_heading else "–\N{HAIR SPACE}"
            if match["code"]:
                return match["code"]
            return mathml(match["display"], "block") if match["display"] else mathml(match["inline"], "inline")

        return MARKUP.sub(replace, text)

    def output(self, output: dict[str, Any], stem: Path) -> str:
        """The stored output of a notebook's cell, in its richest form."""
        data = {kind: "".join(lines) for kind, lines in output.get("data", {}).items()}
        if "image/svg+xml" in data:
            self.write(stem.with_suffix(".svg"), data["image/svg+xml"])
            return f"![The cell's figure]({stem.name}.svg)"
        if "image/png" in data:
            self.write(stem.with_suffix(".png"), base64.b64decode(data["image/png"]))
            return f"![The cell's figure]({stem.name}.png)"
        if "text/html" in data:
            return f'<div class="table-wrapper">{" ".join(data["text/html"].splitlines())}</div>'
        return f"```text\n{data.get('text/plain', ''.join(output.get('text', ''))).rstrip()}\n```"

    def notebook(self, path: Path) -> str:
        parts = []
        notebook = json.loads(path.read_bytes())
        language = notebook["metadata"]["kernelspec"]["language"]
        for number, cell in enumerate(notebook["cells"]):
            source = "".join(cell["source"])
            is_text = cell["cell_type"] == "markdown"
            parts.append(self.markdown(source, path) if is_text else f"```{language}\n{source}\n```")
            for index, output in enumerate(cell.get("outputs", [])):
                parts.append(self.output(output, name_in_book(path).with_name(f"{path.stem}-{number}-{index}")))
        return "\n\n".join(parts)

    def listing(self, folder: Path) -> str:
        entries = [entry for entry in sorted(folder.iterdir()) if not entry.name.startswith((".", "__pycache__"))]
        # Only chapters become pages, and the summary leads to those.
        entries = [entry for entry in entries if entry.suffix not in {".md", ".ipynb"}]
        links = [(self.link(entry.name, folder / "index"), entry.name) for entry in entries]
        return "<ul>" + "".join(f'<li><a href="{link}">{html.escape(name)}</a></li>' for link, name in links) + "</ul>"

    def stage(self, path: Path) -> None:
        if path in self.staged:
            return
        self.staged.add(path)
        content: str | bytes
        if path.is_dir():
            content = plain_page(path, self.listing(path))
        elif path.suffix in PICTURES:
            content = path.read_bytes()
        elif path.suffix == ".md":
            content = self.markdown(path.read_text("utf-8"), path)
        elif path.suffix == ".ipynb":
            content = self.notebook(path)
        else:
            content = plain_page(path, highlighted(path))
        self.write(name_in_book(path), content)


def highlighted(path: Path) -> str:
    try:
        lexer = get_lexer_for_filename(path.name)
    except ClassNotFound:
        lexer = TextLexer()
    return str(highlight(path.read_text("utf-8", errors="replace"), lexer, HtmlFormatter(noclasses=True)))


def plain_page(path: Path, body: str) -> str:
    title = html.escape(str(path.relative_to(ROOT)))
    head = f'<!DOCTYPE html><html lang="en"><meta charset="utf-8"><title>{title}</title>'
    return f'{head}<body style="font-family: sans-serif; margin: 2em"><h1>{title}</h1>{body}</body></html>'


def main(folder: Path) -> None:
    summary = SUMMARY.read_text("utf-8")
    listed = {(SUMMARY.parent / target).resolve() for target in re.findall(r"\]\((.+?)\)", summary)}
    for page in sorted({*ROOT.glob("docs/*.md"), *ROOT.glob("notebooks/*.ipynb")} - listed - {SUMMARY}):
        sys.exit(f"error: {page.relative_to(ROOT)} is missing from docs/SUMMARY.md")
    book = Book(folder / "src")
    book.write(Path("SUMMARY.md"), book.markdown(summary, SUMMARY))
    for name in ["book.toml", "book.css"]:
        shutil.copy(HERE / name, folder)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
