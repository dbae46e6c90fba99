"""Penn Treebank brackets, with a tree on one line or over several."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice

from treeway.corpus.heads import headed_sentence
from treeway.corpus.phrases import NO_PHRASES, PhraseTree
from treeway.corpus.sentence import Sentence
from treeway.corpus.text import NO_LABEL
from treeway.errors import TreewayError
from treeway.files.lines import MAX_TREE_LINES, Line, line_error, opening_of, overlong_tree
from treeway.progress import notice

MAX_DEPTH = 1_000
LOOK_AHEAD = 10_000
"""The lines after the first empty one that are searched for a tree of several lines."""

_TOKEN = re.compile(r"[()]|[^ \t()]+")
_OPENING = re.compile(
    r"""
      \( \s*+ [^\s()]*+ \s*+ (?=\() .*? \( \s*+ [^\s()]++ \s++ [^\s()]++ \s*+ \)  # (S (DT the) ...
    | ( \( \s*+ [^\s()]*+ \s*+ )+ $                                       # (ROOT, and more below
    | \( (ROOT|TOP)? \s* (\(\s*\))? \s* \) $                              # a failed parse
    | \( [A-Z]+ \s [^\s()]+ \) $                                          # (UH hello)
    """,
    re.VERBOSE,
)
_BARE_BRACKET = re.compile(r"\(([^\s()]+) ([()])\)")
_TYPED_DEPENDENCY = re.compile(r"[^\s()]+\((?>.+?-\d++'*+, ).+-\d++'*+\)")
_WRAPPERS = {"", "ROOT", "TOP", "VROOT", "S1"}
_HEAD_MARKS = {"HD", "H", "HEAD"}
_CODES = {"LRB": "(", "RRB": ")", "LSB": "[", "RSB": "]", "LCB": "{", "RCB": "}", "SPACE": " "}
_ESCAPED = re.compile(rf"-({'|'.join(_CODES)})-|\\([/*])", re.IGNORECASE | re.ASCII)
_ESCAPES = str.maketrans({"(": "-LRB-", ")": "-RRB-", " ": "-SPACE-", "\t": "-SPACE-"})
_BRACKET_MEND = "a bracket that is part of a word is written -LRB- or -RRB-"


def is_penn(opening: Sequence[str]) -> bool:
    """Whether the last of these lines starts a tree, and is not just text in brackets."""
    return _OPENING.match(opening[-1].strip()[:2_000]) is not None


def parse_penn(
    lines: Iterable[Line], name: str, surface: bool = False, *, at_once: bool = False
) -> Iterator[tuple[int, Sentence]]:
    """Each tree's sentence, after the number of its first line.

    A failed parse is an empty sentence. So is an empty line, unless some tree of the file runs
    over several lines: then empty lines only separate trees. With `at_once`, an empty line after a
    tree does not wait for later lines to show which it is.
    """
    empty = dependencies = 0
    escaped = ((number, _BARE_BRACKET.sub(_escape_bracket, line)) for number, line in lines)
    for number, block in _blocks(escaped, name, at_once):
        if _TYPED_DEPENDENCY.fullmatch(block.strip()):
            dependencies += 1
            continue
        try:
            sentences = list(_sentences(block)) or [Sentence((), (), phrases=NO_PHRASES)]
        except TreewayError as problem:
            raise line_error(name, number, str(problem)) from None
        for sentence in sentences:
            empty += not sentence
            yield number, sentence
    if empty:
        notice(f"{name}: read {empty:,} failed parse(s) or empty line(s) as empty sentences")
    if dependencies:
        notice(f"{name}: skipped {dependencies:,} line(s) of typed dependencies between the trees")


def format_penn(sentence: Sentence) -> str:
    """The sentence's phrase tree on one line, under `ROOT`."""
    if not sentence:
        return "(())"
    if sentence.phrases is None:
        raise TreewayError("a sentence without a phrase tree cannot be written as brackets")
    tree, children = sentence.phrases, sentence.phrases.children()
    parts, words = [], []
    waiting: list[int | None] = [len(tree) - 1]
    while waiting:
        node = waiting.pop()
        if node is None:
            parts.append(")")
        elif children[node]:
            parts.append(f" ({escape(tree.labels[node])}")
            waiting += [None, *reversed(children[node])]
        else:
            parts.append(f" ({escape(tree.labels[node])} {escape(sentence.words[node])})")
            words.append(node)
    if words != sorted(words):
        raise TreewayError("a tree with a discontinuous phrase cannot be written as brackets")
    return f"(ROOT{''.join(parts)})"


def escape(word: str) -> str:
    return re.sub(r"\\(?=[/*])", r"\\\\", word).translate(_ESCAPES)


def _escape_bracket(found: re.Match[str]) -> str:
    """Some tools write a bracket that is a word as it is: `(punct ))`. `(ROOT ())` is no such."""
    return found[0] if found[1].upper() in _WRAPPERS else f"({found[1]} {escape(found[2])})"


def unescape(word: str) -> str:
    return _ESCAPED.sub(lambda found: found[2] or _CODES[found[1].upper()], word)


def _depth_change(line: str) -> int:
    return line.count("(") - line.count(")")


def _blocks(lines: Iterator[Line], name: str, at_once: bool) -> Iterator[Line]:
    """Runs of lines in which the brackets balance, each joined into one."""
    one_line_trees: bool | None = None
    started = False
    while (first := next(lines, None)) is not None:
        number, line = first
        if _is_open(line):
            block = " ".join(_open_tree(first, lines, name))
            if one_line_trees and _depth_change(block) == 0:
                problem = "this tree has several lines, but empty lines were read as sentences"
                raise line_error(name, number, f"{problem}; put each tree on one line")
            one_line_trees = False
            yield number, block
        elif line.strip(" \t"):
            if not line.startswith("#"):
                started = True
                yield first
        else:
            if one_line_trees is None:
                one_line_trees, lines = _look_ahead(lines, started, at_once)
            if one_line_trees:
                yield first


def _look_ahead(lines: Iterator[Line], started: bool, at_once: bool) -> tuple[bool, Iterator[Line]]:
    """Whether each tree seems to have one line, and the same lines again."""
    if not at_once:
        ahead = list(islice(lines, LOOK_AHEAD))
        return not any(_is_open(line) for _, line in ahead), chain(ahead, lines)
    if started:
        return True, lines
    opening, lines = opening_of(lines)
    return not any(map(_is_open, opening)), lines


def _is_open(line: str) -> bool:
    return line.lstrip().startswith("(") and _depth_change(line) > 0


def _open_tree(first: Line, lines: Iterator[Line], name: str) -> Iterator[str]:
    """The lines of a tree that its first line leaves open."""
    depth, indented = 0, ")" in first[1]
    for number, line in chain([first], lines):
        if number - first[0] >= MAX_TREE_LINES:
            raise overlong_tree(name, first[0], "close its brackets")
        if number > first[0]:
            # In a tree that indents, a bracket at the margin belongs to the next tree.
            if not line.strip() or (indented and line.startswith("(")):
                break
            indented = indented or line[0] in " \t"
        yield line
        depth += _depth_change(line)
        if depth <= 0 or depth > MAX_DEPTH:
            return
    problem = f"the tree lacks {depth:,} closing bracket{'s' * (depth > 1)}"
    raise line_error(name, first[0], f"{problem}; complete it ({_BRACKET_MEND})")


@dataclass(eq=False, slots=True)
class _Node:
    """A bracket. Its children are words and the brackets in it that hold any."""

    label: str = ""
    children: list["_Node | str"] = field(default_factory=list)
    blank: bool = True


def _sentences(block: str) -> Iterator[Sentence]:
    opened: list[_Node] = []
    previous = ""
    for token in _TOKEN.findall(block):
        if token == "(":
            if len(opened) == MAX_DEPTH:
                raise TreewayError(
                    f"the tree is nested over {MAX_DEPTH:,} deep; split or flatten it"
                )
            opened.append(_Node())
        elif not opened:
            if token == ")":
                raise TreewayError(f"the tree has a closing bracket too many; {_BRACKET_MEND}")
            raise TreewayError(f"{token[:40]!r} stands outside any tree; parse it or remove it")
        elif token == ")":
            node = opened.pop()
            if not opened:
                yield _sentence(node)
            elif node.blank and node.label:
                raise TreewayError(f"({node.label[:40]}) holds no word; {_BRACKET_MEND}")
            else:
                opened[-1].blank = False
                if node.children and node.label.upper() != "-NONE-":
                    opened[-1].children.append(node)
        elif previous == "(":
            opened[-1].label = token
        else:
            opened[-1].blank = False
            opened[-1].children.append(token)
        previous = token
    if opened:
        raise TreewayError(f"the tree lacks a closing bracket; complete it ({_BRACKET_MEND})")


def _sentence(root: _Node) -> Sentence:
    if root.label.upper() in _WRAPPERS and len(root.children) == 1:
        root = root.children[0] if isinstance(root.children[0], _Node) else root
    if not root.children:
        return Sentence((), (), phrases=NO_PHRASES)
    words, leaves, phrases = [], [], []
    waiting = [root]
    while waiting:
        node = waiting.pop()
        if len(node.children) == 1 and isinstance(node.children[0], str):
            words.append(unescape(node.children[0]))
            leaves.append(node)
        else:
            phrases.append(node)
            tagged = [_Node(NO_LABEL, [c]) if isinstance(c, str) else c for c in node.children]
            node.children = [*tagged]
            waiting += reversed(tagged)
    nodes = leaves + phrases[::-1]
    parent_of = {child: n for n, node in enumerate(nodes) for child in node.children}
    labels, marked = [], set()
    for number, node in enumerate(nodes):
        label, *functions = [node.label] if node.label[:1] in "-=" else re.split("[-=]", node.label)
        labels.append(label or NO_LABEL)
        if _HEAD_MARKS.intersection(map(str.upper, functions)):
            marked.add(number)
    tree = PhraseTree(tuple(labels), tuple(parent_of.get(node, -1) for node in nodes))
    return headed_sentence(tuple(words), tree, marked)
