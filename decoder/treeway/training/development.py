"""Reads the development set that the weights are tuned on."""

from collections.abc import Callable, Sequence

from treeway.arguments import wrong_argument
from treeway.corpus.parallel import Corpus
from treeway.corpus.text import Text
from treeway.errors import TreewayError
from treeway.files.streams import FilePath
from treeway.formats.sentences import GivenText, read_corpus, text_name
from treeway.progress import notice
from treeway.training.memories import memories_among, read_memories


def development_set(
    dev: tuple[GivenText, GivenText] | Corpus | FilePath,
    check_trees: Callable[[Text, str], None],
    raw: Sequence[str] | None,
    encoding: str | None,
) -> Corpus:
    name = "the development set"
    if memories := memories_among(dev, encoding=encoding):
        dev = read_memories(memories, raw, encoding)
    if not isinstance(dev, Corpus):
        if isinstance(dev, str) or not isinstance(dev, Sequence) or len(dev) != 2:
            raise wrong_argument("dev", "a source and a target, or a TMX, XLIFF or PO file", dev)
        source, target = dev[0], dev[1]
        name = text_name(source, name)
        dev = read_corpus(source, target, encoding, surface_target=True)
    check_trees(dev.source, name)
    usable = len(dev.learnable())
    if not usable:
        raise TreewayError("the development set has no pair to tune on")
    if usable < len(dev):
        notice(f"tuning leaves out {len(dev) - usable:,} pairs that are empty or overlong")
    return dev
