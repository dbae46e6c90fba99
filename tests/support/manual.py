"""The pages of the manual, and their examples."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, *languages):
    """The language and the text of each fenced block in one of `languages`."""
    found = re.findall(r"(?ms)^```(\w*)\n(.*?)^```", page.read_text("utf-8"))
    return [(language, text) for language, text in found if language in languages]


def file_named_in(block):
    """A block whose first line is a comment with a file's name is that file."""
    named = re.match(r"# ([\w/-]+\.(?:toml|py|tsv))\n", block)
    return named and Path(named[1])


def commands(block):
    return block.replace("\\\n", " ").strip().splitlines()
