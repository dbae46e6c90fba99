"""Work on a corpus shard by shard, so that no worker holds more of it than its shard."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any, TypeVar

from numpy.typing import NDArray

from treeway.corpus.arrays import Offsets
from treeway.corpus.links import Links
from treeway.corpus.parallel import Corpus
from treeway.corpus.vocabulary import Vocabulary
from treeway.parallel.workers import parallel_map

R = TypeVar("R")


def map_shards(
    work: Callable[..., R],
    corpus: Corpus,
    shards: Iterable[Offsets],
    jobs: int | None,
    beside: Sequence[Links | NDArray[Any] | None] = (),
) -> Iterator[R]:
    """`work` gets each shard's pairs, and then their rows of all that stands `beside` the corpus.

    A cluster is sent all that `work` refers to, so it must not refer to the corpus. The
    vocabularies go with it, once, and not with each shard.
    """
    vocabularies = corpus.source.vocabulary, corpus.target.vocabulary

    def cut(numbers: Offsets) -> tuple[Any, ...]:
        rows = (None if each is None else each.take(numbers) for each in beside)
        return _spelt(corpus.take(numbers), Vocabulary(), Vocabulary()), *rows

    def run(shard: tuple[Any, ...]) -> R:
        return work(_spelt(shard[0], *vocabularies), *shard[1:])

    return parallel_map(run, map(cut, shards), jobs)


def _spelt(corpus: Corpus, source: Vocabulary, target: Vocabulary) -> Corpus:
    return Corpus(
        replace(corpus.source, vocabulary=source), replace(corpus.target, vocabulary=target)
    )
