"""Node links from a file in any of their formats, held to the treebanks that they are for.

A node's number is the one that it has in its `PhraseTree`: words first, then phrases.
"""

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator
from pathlib import Path, PureWindowsPath

from treeway.corpus.links import Link, Links
from treeway.corpus.sentence import Sentence
from treeway.corpus.treebank import ParallelTreebank, node_counts
from treeway.errors import TreewayError
from treeway.files.lines import Line, line_error, opening_of, read_lines
from treeway.files.streams import FilePath, name_of
from treeway.formats.dublin import DublinPair, is_dublin, parse_dublin
from treeway.formats.links import parse_links
from treeway.formats.stockholm import is_stockholm, parse_stockholm
from treeway.formats.treebanks import read_treebanks
from treeway.progress import notice


def read_node_links(
    path: FilePath, treebanks: ParallelTreebank, encoding: str | None = None
) -> Links:
    """Stockholm TreeAligner XML, the Dublin format, or one line of `i-j` a pair."""
    name = name_of(path)
    opening, lines = opening_of(read_lines(path, encoding))
    if opening and is_stockholm(opening):
        return parse_stockholm(lines, name).resolve(treebanks)
    if opening and is_dublin(opening):
        return _matched(parse_dublin(lines, name), treebanks, name)
    return _numbered(lines, treebanks, name)


def read_gold_node_links(
    path: FilePath, treebanks: ParallelTreebank, encoding: str | None = None
) -> dict[int, list[Link]]:
    """The links of each pair that has any, under its number."""
    links = read_node_links(path, treebanks, encoding)
    if not len(links.source):
        raise TreewayError(f"{name_of(path)} has no links; gold needs at least one linked pair")
    return {number: pair for number, pair in enumerate(links) if pair}


def holds_node_links(path: FilePath, encoding: str | None = None) -> bool:
    """Whether this is a file in a format that only node links have. A pipe is left unread."""
    opening = opening_of(read_lines(path, encoding))[0] if Path(path).is_file() else []
    return bool(opening) and (is_stockholm(opening) or is_dublin(opening))


def treebanks_of(path: FilePath, encoding: str | None = None) -> ParallelTreebank:
    """The treebanks that a file of node links holds, or names beside itself."""
    opening, lines = opening_of(read_lines(path, encoding))
    if is_dublin(opening):
        return read_treebanks(path, None, encoding)
    files = []
    for written in parse_stockholm(lines, name_of(path)).files.values():
        places = (Path(path).parent / file for file in (written, PureWindowsPath(written).name))
        if not (found := next((place for place in places if place.is_file()), None)):
            raise TreewayError(
                f"{path} is for the treebank {written!r}, which is not beside it; "
                "give --trees SOURCE TARGET"
            )
        files.append(found)
    return read_treebanks(files[0], files[1], encoding)


def _numbered(lines: Iterator[Line], treebanks: ParallelTreebank, name: str) -> Links:
    links = Links.from_lists(parse_links(lines, name, from_one=False, target_first=False))
    source, target = treebanks.source, treebanks.target
    if len(links) != len(source.ids):
        raise TreewayError(
            f"{name} has {len(links):,} lines but {source.name} has {len(source.ids):,} trees; "
            "each pair needs one line, which is empty if it has no links"
        )
    sizes = zip(links, node_counts(source.text), node_counts(target.text), strict=True)
    for number, (pair, m, n) in enumerate(sizes):
        for i, j in pair:
            if i >= m or j >= n:
                side, nodes = (source, m) if i >= m else (target, n)
                problem = f"the link {i}-{j} points outside {side.describe(number)}"
                raise line_error(name, number + 1, f"{problem}, whose {nodes} nodes count from 0")
    return links


def _matched(pairs: Iterable[DublinPair], treebanks: ParallelTreebank, name: str) -> Links:
    """Find each pair by its words. Its trees may have a `ROOT` above those of the treebanks."""
    corpus = list(treebanks.corpus)
    numbers: defaultdict[object, deque[int]] = defaultdict(deque)
    for number, (source, target) in enumerate(corpus):
        numbers[source.words, target.words].append(number)
    links: list[list[Link]] = [[] for _ in corpus]
    dropped = 0
    for count, pair in enumerate(pairs, 1):
        waiting = numbers[pair.source.words, pair.target.words]
        if not waiting or not all(map(_same_tree, corpus[waiting[0]], (pair.source, pair.target))):
            problem = (
                f"the trees of pair {count} are not in {treebanks.source.name} and its partner"
            )
            raise line_error(name, pair.line, f"{problem}; were the links made for these?")
        number = waiting.popleft()
        m, n = (len(side.phrases or ()) for side in corpus[number])
        links[number] = [(i, j) for i, j in pair.links if i < m and j < n]
        dropped += len(pair.links) - len(links[number])
    if dropped:
        notice(f"{name}: skipped {dropped:,} link(s) to a ROOT, which Penn brackets do not keep")
    return Links.from_lists(links)


def _same_tree(own: Sentence, other: Sentence) -> bool:
    assert own.phrases is not None and other.phrases is not None
    size = len(own.phrases)
    below_root = other.phrases.parents[: max(size - 1, 0)]
    return len(other.phrases) - size in (0, 1) and own.phrases.parents[:-1] == below_root
