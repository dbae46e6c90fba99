"""A loaded model, ready to translate."""

import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from typing import overload

from treeway.corpus.sentence import Sentence
from treeway.errors import TreewayError
from treeway.files.lines import line_error
from treeway.files.streams import FilePath, name_of
from treeway.formats.rule_text import format_rule
from treeway.formats.sentences import read_sentences
from treeway.parallel.workers import parallel_map
from treeway.search.cover.decoder import CoverDecoder
from treeway.search.forest_decoder import ForestDecoder
from treeway.search.glossary import Glossary
from treeway.search.source import Fixed
from treeway.search.translation import Translation
from treeway.translation.preprocessing import Preparation, Prepared
from treeway.translation.validation import Admission

MAX_WORDS = 2_000
"""The longest sentence that is translated."""
MAX_NBEST = 100_000
_BATCH = 25


@dataclass(frozen=True, eq=False)
class Translator:
    """Made by `treeway.load` and `treeway.train`."""

    _decoder: CoverDecoder | ForestDecoder
    _glossary: Glossary = field(default_factory=lambda: Glossary({}))
    _preparation: Preparation = field(default_factory=Preparation)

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
        source, describe = self._prepare(sentence), format_rule if explain else None
        if not source.words:
            return [Translation(())]

        def decode(fixed: Fixed) -> list[Translation]:
            translations = self._decoder.decode(source, n, fixed=fixed, describe=describe)
            if translations[0].words:
                return translations
            return self._decoder.decode(source, n, deletions=False, fixed=fixed, describe=describe)

        return self._preparation.translate(source, self._glossary, decode)

    def prepare(self, sentence: Sentence | str) -> Sentence:
        """The sentence as the search gets it, which is what links and steps refer to.

        It is tokenised and truecased for a model trained with `raw`, and parsed if it has no tree
        and the model has a parser.
        """
        return self._prepare(sentence)

    def _prepare(self, sentence: Sentence | str) -> Prepared:
        admitted = self._admit(sentence)
        if problem := too_long(admitted):
            raise TreewayError(problem)
        return self._preparation.parsed(admitted)

    @cached_property
    def _admit(self) -> Admission:
        return Admission(self._decoder, self._preparation)


def read_input(
    translator: Translator, path: FilePath, encoding: str | None = None
) -> Iterator[Sentence]:
    """The sentences of a file. What cannot be translated is refused in the file's name."""
    for number, sentence in enumerate(read_sentences(path, encoding, max_words=MAX_WORDS), 1):
        admitted = translator._admit(sentence, name_of(path))
        if problem := too_long(admitted):  # Only text grows, and it has one sentence a line.
            raise line_error(name_of(path), number, problem)
        yield admitted


def too_long(sentence: Sentence) -> str | None:
    if len(sentence) <= MAX_WORDS:
        return None
    return f"the sentence has {len(sentence):,} words; the limit is {MAX_WORDS:,}"


def translate_each(
    translator: Translator,
    sentences: Iterable[Sentence | str],
    n: int,
    jobs: int | None,
    explain: bool = False,
) -> Iterator[list[Translation]]:
    """The n-best list of each sentence, in order. With one job, each as soon as it has arrived."""

    def translate(batch: list[Prepared]) -> list[list[Translation]]:
        return [translator.nbest(sentence, n, explain=explain) for sentence in batch]

    rest = map(translator._admit, sentences)
    batches = iter(lambda: list(islice(rest, 1 if jobs == 1 else _BATCH)), [])
    for lists in parallel_map(translate, batches, jobs):
        yield from lists
