"""A loaded model, ready to translate."""

import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import overload

from treeway.corpus.sentence import Sentence
from treeway.errors import TreewayError
from treeway.formats.rule_text import format_rule
from treeway.formats.sentences import read_sentences
from treeway.formats.text import split_words
from treeway.progress import notice
from treeway.search.cover_decoder import CoverDecoder
from treeway.search.forest_decoder import ForestDecoder
from treeway.search.glossary import Glossary
from treeway.search.translation import Translation
from treeway.streams import FilePath, name_of
from treeway.workers import parallel_map

MAX_WORDS = 2_000
"""The longest sentence that is translated."""
MAX_NBEST = 100_000
_BATCH = 25


@dataclass(frozen=True, eq=False)
class Translator:
    """Made by `treeway.load` and `treeway.train`."""

    _decoder: CoverDecoder | ForestDecoder
    _glossary: Glossary = field(default_factory=lambda: Glossary({}))

    @overload
    def translate(self, source: Sentence | str, *, jobs: int | None = 1) -> str: ...  # type: ignore[overload-overlap]
    @overload
    def translate(
        self, source: Iterable[Sentence | str] | os.PathLike[str], *, jobs: int | None = 1
    ) -> list[str]: ...
    def translate(
        self,
        source: Sentence | str | Iterable[Sentence | str] | os.PathLike[str],
        *,
        jobs: int | None = 1,
    ) -> str | list[str]:
        """One sentence's translation, or a list for many sentences or for the `Path` of a file.

        `jobs=None` uses all cores.
        """
        if isinstance(source, Sentence | str):
            return self.nbest(source, 1)[0].text
        if isinstance(source, os.PathLike):
            source = read_input(self, source)
        return [best.text for best, *_ in translate_each(self, source, 1, jobs)]

    def nbest(
        self, sentence: Sentence | str, n: int, *, explain: bool = False
    ) -> list[Translation]:
        """From one to `n` distinct translations, the best first. Only no words give no words.

        With `explain`, each has its word links and the steps of its derivation.
        """
        if not 1 <= n <= MAX_NBEST:
            raise TreewayError(f"an n-best list has 1 to {MAX_NBEST:,} entries, not {n}")
        if isinstance(sentence, str):
            sentence = Sentence(split_words(sentence))
        if not sentence.words:
            return [Translation(())]
        if sentence.heads is None and self._decoder.needs_trees:
            raise _needs_trees("the sentence")
        if len(sentence) > MAX_WORDS:
            raise TreewayError(
                f"a sentence has {len(sentence):,} words; the limit is {MAX_WORDS:,}"
            )
        fixed, describe = self._glossary.apply(sentence), format_rule if explain else None
        translations = self._decoder.decode(sentence, n, fixed=fixed, describe=describe)
        if translations[0].words:
            return translations
        return self._decoder.decode(sentence, n, deletions=False, fixed=fixed, describe=describe)


def read_input(
    translator: Translator, path: FilePath, encoding: str | None = None
) -> Iterator[Sentence]:
    """The sentences of a file. What cannot be translated is refused in the file's name."""
    decoder = translator._decoder
    quiet = isinstance(decoder, ForestDecoder) and not decoder.uses_trees
    for sentence in read_sentences(path, encoding, max_words=MAX_WORDS):
        if sentence.words and sentence.heads is None and not quiet:
            if decoder.needs_trees:
                raise _needs_trees(name_of(path))
            notice(f"{name_of(path)} is plain text, so only the model's phrases are used")
            quiet = True
        yield sentence


def _needs_trees(culprit: str) -> TreewayError:
    return TreewayError(
        f"{culprit} is plain text, but this model translates trees; parse it as the training data "
        "was parsed, and give it as CoNLL-U or Penn brackets"
    )


def translate_each(
    translator: Translator,
    sentences: Iterable[Sentence | str],
    n: int,
    jobs: int | None,
    explain: bool = False,
) -> Iterator[list[Translation]]:
    """The n-best list of each sentence, in order. With one job, each as soon as it has arrived."""

    def translate(batch: list[Sentence | str]) -> list[list[Translation]]:
        return [translator.nbest(sentence, n, explain=explain) for sentence in batch]

    rest = iter(sentences)
    batches = iter(lambda: list(islice(rest, 1 if jobs == 1 else _BATCH)), [])
    for lists in parallel_map(translate, batches, jobs):
        yield from lists
