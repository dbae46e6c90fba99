"""What every outside parsing library needs: to be imported, and to have its output made a tree."""

from collections.abc import Sequence
from importlib import import_module
from typing import Any

from treeway import Sentence, TreewayError


def imported(module: str, parser: str) -> Any:
    try:
        return import_module(module)
    except ImportError as error:
        raise TreewayError(
            f"the parser {parser!r} needs {error.name or module}; "
            f'in Treeway\'s folder, run: pip install ".[{parser}]"'
        ) from None


def tree_of(
    words: Sequence[str], rows: Sequence[tuple[int, str, str]], upos: Sequence[str]
) -> Sentence:
    """From each word's head (-1 for a root), tag and relation. Later roots join the first."""
    heads = [head for head, _, _ in rows]
    relations = [relation or "dep" for _, _, relation in rows]
    root, *others = (position for position, head in enumerate(heads) if head < 0)
    relations[root] = "root"
    for position in others:
        heads[position], relations[position] = root, "dep"
    return Sentence(words, heads, [tag or "_" for _, tag, _ in rows], relations, upos=upos)
