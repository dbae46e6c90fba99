"""Writes docs/reference.md from the docstrings of the public names.

./run python docs/reference.py
"""

import ast
import inspect
import textwrap
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any

import treeway

PAGE = Path(__file__).with_suffix(".md")
WIDTH = 110
INTRODUCTION = """\
# Reference

Every [public name](library.md#what-is-public) of `treeway`, with the summary of its docstring.
`help(treeway.NAME)` has the types and the rest. `./run python docs/reference.py` writes this page.
"""
GROUPS = {
    "Training and translating": "train load Translator Translation Step translate_catalogue tune "
    "weights set_weights using TreewayError",
    "Scores, explanations and pictures": "score Scores compare Results explain Explanation draw "
    "Picture",
    "Alignment and reordering": "align WordAligner align_trees symmetrise Symmetrisation "
    "cohesive_links AlignmentTree PairClassifier minimum_path_cover",
    "Data": "read_sentences read_corpus Sentence PhraseTree Pair Text with_phrases Corpus Links",
    "Plugins": "hookimpl check_plugin Arrays TreePair Feature Scorer StatefulFeature Forest KBest "
    "Resources TokenModel",
    "Rules": "PathRule PathNode PhraseRule TreeRule Subtree Site Paths Fragments BinaryTrees "
    "Lexicon RuleBatch",
}
ONLY_THESE_MEMBERS = {
    "Forest": ["joins", "free_joins", "word"],
    "Lexicon": ["strengths"],
    "RuleBatch": [],
    "TokenModel": ["estimate"],
}
NO_CONSTRUCTOR = {
    *("Explanation", "Feature", "Forest", "KBest", "Lexicon", "Resources", "RuleBatch"),
    *("StatefulFeature", "Translator", "TreewayError", "WordAligner"),
}
"""Treeway makes these, or a plugin extends them."""


class Incomplete(Exception):
    """A public name lacks a docstring or a group."""


def page() -> str:
    grouped = [name for names in GROUPS.values() for name in names.split()]
    if odd := set(grouped) ^ set(vars(treeway)["__all__"]):
        raise Incomplete(f"GROUPS in docs/reference.py and the public names differ in {odd}")
    lines = [INTRODUCTION]
    for title, names in GROUPS.items():
        lines += [f"## {title}", "", *(line for n in names.split() for line in entries(n)), ""]
    return "\n".join(lines)


def entries(name: str) -> Iterator[str]:
    """The item of a public name, and those of its members."""
    value = getattr(treeway, name)
    if not (type(value) is type or inspect.isfunction(value) or name in NO_CONSTRUCTOR):
        yield item(name, docstring_of_constant(name))
        return
    yield item(name if name in NO_CONSTRUCTOR else name + parameters(value), docstring(value))
    if inspect.isclass(value):
        for member in ONLY_THESE_MEMBERS.get(name, methods_and_properties(value)):
            own = getattr(value, member)
            heading = f".{member}{parameters(own) if callable(own) else ''}"
            yield item(heading, own.__doc__, owner=name)


def methods_and_properties(cls: type) -> list[str]:
    return [
        name
        for name, value in vars(cls).items()
        if not name.startswith("_") and (inspect.isroutine(value) or isinstance(value, property))
    ]


def parameters(function: Any) -> str:
    """The signature without types, which would fill the page."""
    bare = [
        parameter.replace(annotation=parameter.empty)
        for name, parameter in inspect.signature(function).parameters.items()
        if name != "self" and not name.startswith("_")
    ]
    return str(inspect.Signature(bare)).replace("=<factory>", "=…")


def docstring(value: Any) -> str | None:
    """Not the one that Python makes up for a dataclass or a named tuple."""
    text: str | None = value.__doc__
    return None if not text or text.startswith(f"{value.__name__}(") else text


def docstring_of_constant(name: str) -> str | None:
    """The string after the assignment, which only the source keeps."""
    stub = Path(treeway.__file__).with_suffix(".pyi")
    (module,) = [
        node.module or ""
        for node in ast.parse(stub.read_text("utf-8")).body
        if isinstance(node, ast.ImportFrom) and node.names[0].name == name
    ]
    source = stub.parent.joinpath(*module.split(".")).with_suffix(".py")
    for statement, following in pairwise(ast.parse(source.read_text("utf-8")).body):
        match statement, following:
            case ast.Assign([ast.Name(target)]), ast.Expr(ast.Constant(str(text))):
                if target == name:
                    return text
    return None


def item(heading: str, text: str | None, owner: str = "") -> str:
    if not text:
        raise Incomplete(f"treeway.{owner}{heading.partition('(')[0]} has no docstring")
    summary = " ".join(inspect.cleandoc(text).partition("\n\n")[0].split())
    indent = "  " if owner else ""
    return textwrap.fill(
        f"`{heading}`: {summary}",
        WIDTH,
        initial_indent=f"{indent}- ",
        subsequent_indent=f"{indent}  ",
        break_on_hyphens=False,
    )


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8", newline="\n")
