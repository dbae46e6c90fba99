"""What the manual's prose names exists: pages, headings, commands, flags, options and modules."""

import re

import pytest
from typer.main import get_command

from manual import BLOCK, DOCS, PAGES, ROOT
from treeway.cli.app import app
from treeway.host.options import defaults
from treeway.host.registry import Kind, Registry
from treeway.training.plan import SETTINGS

NOT_OURS = {"--flag", "--paired-bs"}
"""An example of code in a sentence, and a flag of sacrebleu."""
WITH_OTHER_PROGRAMS = {"installing.md", "results.md", "papers.md"}
OURS = [page for page in PAGES if page.name not in WITH_OTHER_PROGRAMS]


def each(pages):
    return pytest.mark.parametrize("page", pages, ids=lambda page: str(page.relative_to(ROOT)))


def prose(page):
    return BLOCK.sub("", page.read_text("utf-8"))


def code_in(page):
    return re.findall(r"`([^`]+)`", re.sub("``.*?``", "", prose(page)))


def anchors(page):
    """As GitHub makes them."""
    headings = re.findall(r"(?m)^#+ (.*)", prose(page))
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def flags(command):
    own = {"--help", *(flag for parameter in command.params for flag in parameter.opts)}
    return own.union(*map(flags, getattr(command, "commands", {}).values()))


@pytest.fixture(scope="module")
def program():
    return get_command(app)


@pytest.fixture(scope="module")
def options():
    registry = Registry()
    classes = SETTINGS | {e.name: e.cls for kind in Kind for e in registry.entries(kind)}
    return {name: set(defaults(cls)) for name, cls in classes.items()}


@each([*PAGES, ROOT / "grammars" / "README.md"])
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose(page)):
        target = page.parent / file if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors(target), f"{file}#{anchor}"


def test_the_readme_leads_to_every_page():
    linked = set(re.findall(r"\(docs/([\w-]+\.md)\)", prose(ROOT / "README.md")))
    assert linked == {page.name for page in DOCS.glob("*.md")}


@each(OURS)
def test_commands_and_flags_exist(page, program):
    for code in code_in(page):
        command = program
        if named := re.match(r"treeway\s+([a-z][\w-]*)", code):
            command = program.commands[named[1]]
        assert set(re.findall(r"(?<!\S)--[a-z][\w-]*", code)) - NOT_OURS <= flags(command), code


@each(OURS)
def test_options_exist(page, options):
    for code in code_in(page):
        for group, option in re.findall(r"(?<![\w./-])([\w-]+)\.([a-z_]+)\b(?![.(])", code):
            if group in options and option != "json":
                assert option in options[group], code


def test_the_tour_names_real_files():
    paths = [code for code in code_in(DOCS / "architecture.md") if re.fullmatch(r"\S+/\S*", code)]
    assert len(paths) > 20
    for path in paths:
        assert (ROOT / path).exists() or (ROOT / "decoder" / "treeway" / path).exists(), path
