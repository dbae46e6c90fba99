"""Treebanks, with the ids of their nodes, from files in any format that holds trees."""

from collections.abc import Iterable

from treeway.corpus.text import Text
from treeway.corpus.treebank import ParallelTreebank, Treebank, TreeIds
from treeway.files.lines import line_error, opening_of, read_lines
from treeway.files.streams import FilePath, name_of
from treeway.formats.dublin import DublinPair, parse_dublin
from treeway.formats.sentences import check_one_standard_input, parse_sentences
from treeway.formats.tiger import is_tiger, parse_tiger_with_ids


def read_treebanks(
    source: FilePath, target: FilePath | None = None, encoding: str | None = None
) -> ParallelTreebank:
    """From one file a side or, without `target`, from one file in the Dublin format."""
    if target is None:
        name = name_of(source)
        return _dublin_treebanks(parse_dublin(read_lines(source, encoding), name), name)
    check_one_standard_input([source, target])
    return ParallelTreebank(read_treebank(source, encoding), read_treebank(target, encoding))


def read_treebank(path: FilePath, encoding: str | None = None) -> Treebank:
    """Only TIGER-XML has ids of its own. Dependency trees are projected to phrases."""
    name = name_of(path)
    opening, lines = opening_of(read_lines(path, encoding))
    if not (opening and is_tiger(opening)):
        return Treebank.of(Text.from_sentences(s for _, s in parse_sentences(lines, name)), name)
    sentences = []
    all_ids: list[TreeIds] = []
    seen: set[str] = set()
    for number, sentence, ids in parse_tiger_with_ids(lines, name):
        if again := seen.intersection(ids.nodes):
            problem = f"the sentence {ids.sentence} uses the id {min(again)!r} of an earlier one"
            raise line_error(name, number, f"{problem}; give each node an id of its own")
        seen.update(filter(None, ids.nodes))
        sentences.append(sentence)
        all_ids.append(ids)
    return Treebank.of(Text.from_sentences(sentences), name, all_ids)


def _dublin_treebanks(pairs: Iterable[DublinPair], name: str) -> ParallelTreebank:
    pairs = list(pairs)
    return ParallelTreebank(
        Treebank.of(Text.from_sentences(pair.source for pair in pairs), name),
        Treebank.of(Text.from_sentences(pair.target for pair in pairs), name),
    )
