"""A corpus from translation memories and catalogues, and a part of it to tune on."""

import os
import random
import re
from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from treeway.corpus.parallel import Corpus
from treeway.corpus.sentence import Sentence
from treeway.corpus.text import Text
from treeway.errors import TreewayError
from treeway.files.lines import composed
from treeway.files.streams import FilePath, name_of
from treeway.formats.localisation.catalogues import format_of
from treeway.formats.localisation.entries import Languages, Status
from treeway.formats.localisation.pairs import read_pairs
from treeway.formats.text import split_words
from treeway.progress import notice, report

HELD_OUT_SHARE = 10
"""One in so many pairs."""
MIN_HELD_OUT, MAX_HELD_OUT = 100, 500
_TUNING_WORDS = range(3, 51)


def memories_among(*given: object, encoding: str | None) -> list[FilePath]:
    """The files that the arguments name, if they are to be read as memories; or else none."""
    files = [it for it in given if it is not None]
    if len(files) == 1 and isinstance(files[0], list | tuple):
        files = list(files[0])
    paths = [it for it in files if isinstance(it, str | os.PathLike)]
    if len(paths) < len(files):
        return []
    existing = list(filter(os.path.isfile, paths))  # A list of strings may be one of sentences.
    many = len(paths) > 2 and not any(isinstance(path, str) for path in paths)
    if many or any(format_of(path, encoding) for path in existing):
        return paths
    return []


def read_memories(
    paths: Iterable[FilePath], raw: Sequence[str] | None, encoding: str | None
) -> Corpus:
    pairs = []
    for path in (paths := list(dict.fromkeys(paths))):
        own, counts = read_pairs(path, Languages(*raw) if raw else None, encoding)
        pairs += own
        used = counts.pop(Status.TRANSLATED, 0)
        summary = f"{name_of(path)}: {used:,} translated entr{'y' if used == 1 else 'ies'}"
        if left := [f"{counts[status]:,} {status}" for status in Status if counts[status]]:
            notice(f"{summary}; left out: {', '.join(left)}")
        else:
            report(summary)
    if not pairs:
        raise TreewayError(f"no entry of {', '.join(map(name_of, paths))} has a translation to use")
    return Corpus(
        *(Text.from_sentences(_sentence(pair[side]) for pair in pairs) for side in (0, 1))
    )


def hold_out(corpus: Corpus, seed: int) -> tuple[Corpus, Corpus | None]:
    """What is left to train on, and a development set if there is enough for one.

    A source that stands twice is never held out: tuning on it would reward learning by heart.
    """
    sources = [hash(sentence.words) for sentence in corpus.source]
    counts, lengths = Counter(sources), corpus.source.lengths.tolist()
    fit = [
        number
        for number in corpus.learnable().tolist()
        if counts[sources[number]] == 1 and lengths[number] in _TUNING_WORDS
    ]
    size = min(len(fit) // HELD_OUT_SHARE, MAX_HELD_OUT)
    if size < MIN_HELD_OUT:
        return corpus, None
    held = np.sort(random.Random(seed).sample(fit, size))
    report(f"Holding out {size:,} of {len(corpus):,} pairs to tune on; --dev would name others")
    rest = np.setdiff1d(np.arange(len(corpus)), held)
    return _part(corpus, rest.tolist()), _part(corpus, held.tolist())


def _part(corpus: Corpus, numbers: list[int]) -> Corpus:
    """With vocabularies of its own, so that the other part's words are unknown to it."""
    sides = corpus.source, corpus.target
    return Corpus(*(Text.from_sentences(map(side.__getitem__, numbers)) for side in sides))


def _sentence(text: str) -> Sentence:
    """Line ends stay, so that the model can give back an entry of several lines as it was."""
    text = composed(text.replace("\ufeff", "").replace("\0", ""))
    return Sentence(split_words(re.sub("\r\n?", "\n", text).strip(" \t\n")))
