"""The pages of the manual, and their examples."""

import re
import zipfile
from pathlib import Path

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
RELEASED = zipfile.Path(ROOT / "tests" / "stored" / "examples-1.zip")
"""The first release's examples: in `docs/`, the blocks of each page that had Python, less those of
eval/; in `new/`, the module that `treeway plugins new` wrote for each kind."""


def blocks(page, *languages):
    """The language and the text of each fenced block in one of `languages`."""
    found = re.findall(r"(?ms)^```(\w*)\n(.*?)^```", page.read_text(encoding="utf-8"))
    return [(language, text) for language, text in found if language in languages]


def versions(page):
    """The page, and the release's too if its examples were others."""

    def examples(page):
        found = blocks(page, "sh", "python", "toml", "text")
        return [text for _, text in found if "eval/" not in text]

    released = RELEASED / "docs" / page.name
    return (
        [page, released] if released.exists() and examples(released) != examples(page) else [page]
    )


def title(page):
    return page.name if page in PAGES else f"released-{page.name}"


def file_named_in(block):
    """A block whose first line is a comment with a file's name is that file."""
    named = re.match(r"# ([\w/-]+\.(?:toml|py|tsv))\n", block)
    return named and Path(named[1])


def commands(block):
    return block.replace("\\\n", " ").strip().splitlines()
