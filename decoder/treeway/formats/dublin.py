"""The format of the Dublin sub-tree aligner (Zhechev and Way).

A pair is a block of lines: the source tree and the target tree in brackets, in which each label
ends in its node's number, and then the numbers of the linked nodes, two by two.

    (NP-1 (DT-2 the)(NN-3 cat))
    (np-1 (det-2 de)(noun-3 kat))
    1 1 2 2 3 3
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from treeway.corpus.heads import headed_sentence
from treeway.corpus.links import Link, Links
from treeway.corpus.parallel import Corpus
from treeway.corpus.phrases import NO_PHRASES, PhraseTree
from treeway.corpus.sentence import Sentence
from treeway.errors import TreewayError
from treeway.files.lines import Line, line_error
from treeway.formats.penn import escape, parse_penn, unescape
from treeway.progress import notice

_LABEL = re.compile(r"(?<=\()[ \t]*+([^ \t()]+)")
_NUMBERED = re.compile(r"(.+)-([0-9]+)")


class DublinPair(NamedTuple):
    line: int
    source: Sentence
    target: Sentence
    links: list[Link]


def is_dublin(opening: Sequence[str]) -> bool:
    """Whether the last of these lines is a tree in which every node has a number."""
    labels = _LABEL.findall(opening[-1])
    numbered = bool(labels) and all(map(_NUMBERED.fullmatch, labels))
    return (numbered or opening[-1].strip() == "(())") and opening[-1].lstrip().startswith("(")


def parse_dublin(lines: Iterable[Line], name: str) -> Iterator[DublinPair]:
    """Trees without numbers, which are that aligner's input, are read too."""
    runs = (list(run) for filled, run in groupby(lines, lambda x: bool(x[1].strip())) if filled)
    gaps = 0
    for count, block in enumerate(runs, 1):
        first = block[0][0]
        trees = [line for _, line in block if line.lstrip().startswith("(")]
        if len(trees) != 2 or len(block) > 3 or trees != [line for _, line in block[:2]]:
            raise line_error(
                name,
                first,
                f"pair {count} is not two trees, a line of links and an empty line, as in the "
                "Dublin format; if the file holds one side only, name the other after it",
            )
        (source, source_nodes), (target, target_nodes) = (_tree(x, name) for x in block[:2])
        numbers = _numbers(block[2][1]) if block[2:] else []
        if len(numbers) % 2:
            raise line_error(name, first + 2, f"the last link of pair {count} lacks its target")
        links = []
        for i, j in zip(numbers[::2], numbers[1::2], strict=True):
            if not j:
                gaps += 1
                continue
            if i not in source_nodes or j not in target_nodes:
                problem = f"the link {i[:20]} {j[:20]} names a node that pair {count} does not have"
                raise line_error(name, first + 2, f"{problem}; correct or remove it")
            links.append((source_nodes[i], target_nodes[j]))
        yield DublinPair(first, source, target, links)
    if gaps:
        notice(f"{name}: skipped {gaps:,} link(s) with a gap in place of the target node")


def format_dublin(corpus: Corpus, links: Links) -> Iterator[str]:
    """Each pair's block, with the empty line after it."""
    for count, (pair, pair_links) in enumerate(zip(corpus, links, strict=True), 1):
        (source, source_ids), (target, target_ids) = (_brackets(side, count) for side in pair)
        numbers = sorted((source_ids[i], target_ids[j]) for i, j in pair_links)
        yield f"{source}\n{target}\n{' '.join(f'{i} {j}' for i, j in numbers)}\n\n"


def _numbers(line: str) -> list[str]:
    """Lingua-Align writes nothing between the spaces for a target node that is not in the tree."""
    fields = line.split(" ")
    gapped = len(fields) % 2 == 0 and all(fields[::2]) and any(fields[1::2])
    return fields if gapped and "\t" not in line else line.split()


def _tree(line: Line, name: str) -> tuple[Sentence, dict[str, int]]:
    """The sentence, and the node for each number."""
    written: list[str] = []

    def set_aside(label: re.Match[str]) -> str:
        """The reader of brackets would drop the numbers, and a `ROOT` that may have links."""
        written.append(label[1])
        return str(len(written) - 1)

    found = list(parse_penn([(line[0], _LABEL.sub(set_aside, line[1]))], name))
    if len(found) != 1:
        raise line_error(name, line[0], "the line must hold one tree")
    sentence = found[0][1]
    tree = sentence.phrases or NO_PHRASES
    labels = []
    nodes: dict[str, int] = {}
    for node, place in enumerate(tree.labels):
        label = written[int(place)] if place.isdigit() else place
        if numbered := _NUMBERED.fullmatch(label):
            label = numbered[1]
            if nodes.setdefault(numbered[2], node) != node:
                raise line_error(name, line[0], f"two nodes have the number {numbered[2]}")
        labels.append(label if label in ("-LRB-", "-RRB-") else unescape(label))
    return headed_sentence(sentence.words, PhraseTree(tuple(labels), tree.parents)), nodes


def _brackets(sentence: Sentence, count: int) -> tuple[str, dict[int, int]]:
    """The tree's line, and the number of each node."""
    if not sentence.phrases:
        return "(())", {}
    labels, children = sentence.phrases.labels, sentence.phrases.children()
    parts: list[str] = []
    numbers: dict[int, int] = {}
    waiting: list[int | None] = [len(labels) - 1]
    while waiting:
        if (node := waiting.pop()) is None:
            parts.append(")")
            continue
        numbers[node] = len(numbers) + 1
        word = "" if children[node] else escape(sentence.words[node])
        parts.append(f"({escape(labels[node])}-{numbers[node]} {word}")
        waiting += [None, *reversed(children[node])]
    if [node for node in numbers if not children[node]] != list(range(len(sentence))):
        raise TreewayError(
            f"pair {count} has a discontinuous phrase, which the Dublin format cannot hold; "
            "use --format sta"
        )
    return "".join(parts), numbers
