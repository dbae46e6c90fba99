"""The pages of the manual, and their examples."""

import re
import zipfile
from pathlib import Path

ROOT = Path(__file__).parents[2]
DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.glob("*.md"))]
RELEASED = zipfile.Path(ROOT / "tests" / "stored" / "examples-1.zip")
"""The first release's examples: in `docs/`, the blocks of each page that had Python, less those of
eval/; in `new/`, the module that `treeway plugins new` wrote for each kind."""
BLOCK = re.compile(r"(?ms)^```(\w*)\n(.*?)^```")


def blocks(page, *languages):
    """The language and the text of each fenced block in one of `languages`."""
    found = BLOCK.findall(page.read_text(encoding="utf-8"))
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


def plugin_files(page, folder):
    """Writes each of the page's example plugins into the folder."""
    examples = [text for _, text in blocks(page, "python") if "hookimpl" in text]
    files = [folder / f"example{number}.py" for number in range(len(examples))]
    for file, text in zip(files, examples, strict=True):
        file.write_text(text, "utf-8")
    return files
