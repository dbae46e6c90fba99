"""A loaded model, ready to translate."""

import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import islice
from typing import overload

from treeway.arguments import checked
from treeway.corpus.sentence import Sentence
from treeway.errors import ArgumentError, TreewayError
from treeway.files.lines import line_error
from treeway.formats.rule_text import format_rule
from treeway.formats.sentences import (
    GivenSentence,
    GivenText,
    read_sentences,
    sentence_of,
    sentences_of,
    text_name,
)
from treeway.parallel.workers import parallel_map
from treeway.progress import notice
from treeway.search.cover.decoder import CoverDecoder
from treeway.search.forest_decoder import ForestDecoder
from treeway.search.source import Request
from treeway.search.translation import Translation
from treeway.translation.constraints import enforced
from treeway.translation.glossary import Glossary
from treeway.translation.postprocessing import keeps_all_asides, restored
from treeway.translation.preprocessing import Prepared, Preprocessor
from treeway.translation.validation import Validator

MAX_WORDS = 2_000
"""The longest sentence that is translated."""
MAX_NBEST = 100_000
_BATCH = 25


class TooLong(TreewayError):
    """A sentence has more than `MAX_WORDS` words."""


@dataclass(frozen=True, eq=False)
class Translator:
    """A model that is ready to translate, from `load` or `train`. Threads can share it."""

    _decoder: CoverDecoder | ForestDecoder
    _glossary: Glossary = field(default_factory=lambda: Glossary({}))
    _preprocessor: Preprocessor = field(default_factory=Preprocessor)

    @overload
    def translate(self, source: Sentence | str, *, jobs: int | None = 1) -> str: ...  # type: ignore[overload-overlap]
    @overload
    def translate(
        self, source: Iterable[GivenSentence] | os.PathLike[str], *, jobs: int | None = 1
    ) -> list[str]: ...
    @checked
    def translate(self, source: Sentence | GivenText, *, jobs: int | None = 1) -> str | list[str]:
        """One sentence's translation, or a list for a list, an open file or the `Path` of one.

        In a list, a sentence is a string, a list of words or a `Sentence`. `jobs=None` uses all
        cores.
        """
        if isinstance(source, Sentence | str):
            return self._translate([self._prepare(source)], 1, explain=False)[0][0].text
        return [best.text for best, *_ in translate_each(self, read_input(self, source), 1, jobs)]

    @checked
    def nbest(self, sentence: GivenSentence, n: int, *, explain: bool = False) -> list[Translation]:
        """From one to `n` distinct translations, the best first.

        Only an empty sentence gives an empty one. With `explain`, each has its word links and the
        steps of its derivation.
        """
        _check_length(n)
        source = self._prepare(sentence)
        return self._translate([source], n, explain)[0]

    def prepare(self, sentence: GivenSentence) -> Sentence:
        """The sentence as the search gets it, which is what links and steps refer to.

        It is tokenised and truecased for a model trained with `raw`, and parsed if it has no tree
        and the model has a parser.
        """
        return self._prepare(sentence)

    def _prepare(self, sentence: GivenSentence) -> Prepared:
        words = self._words(sentence_of(sentence, "sentence", lines=self._is_raw), "the input")
        if problem := too_long(words):
            raise TooLong(problem)
        source = self._preprocessor.parsed(words)
        if (safer := source._safer) is None:
            return source
        # A model of format 1 translates as it always has, unless that would lose a placeholder.
        if keeps_all_asides(safer, self._translate([source], 1, explain=False)[0][0].text):
            return replace(source, _safer=None)
        return self._prepare(safer)

    def _translate(self, sources: list[Prepared], n: int, explain: bool) -> list[list[Translation]]:
        """Search all segments together, hold each to its constraints, and restore the text."""

        def search_again(request: Request, k: int) -> list[Translation]:
            return self._search([request], k, explain)[0]

        constraints = [self._preprocessor.constraints(one, self._glossary) for one in sources]
        requests = [(each.sentence, each.terms) for segments in constraints for each in segments]
        searched, results = iter(self._search(requests, n, explain)), []
        for source, segments in zip(sources, constraints, strict=True):
            lists = [enforced(each, next(searched), search_again, n) for each in segments]
            found = restored(source, lists, segments, self._preprocessor.raw, n)
            if self._is_raw and not explain:  # Only restoring needed the links.
                found = [replace(each, links=()) for each in found]
            results.append(found)
        return results

    def _search(self, requests: list[Request], n: int, explain: bool) -> list[list[Translation]]:
        """Match, search and rerank. If the rules delete every word, try again without deletions."""
        describe = format_rule if explain else None
        decode = partial(self._decoder.decode_each, k=n, describe=describe, linked=self._is_raw)
        return [
            found if found[0].words else decode([request], deletions=False)[0]
            for request, found in zip(requests, decode(requests), strict=True)
        ]

    def _words(self, sentence: Sentence, name: str) -> Prepared:
        """In the model's words, and checked. `name` is what a message calls the input."""
        if not isinstance(sentence, Prepared):
            sentence = self._preprocessor.words(sentence)
            if not self._is_raw:
                sentence = self._respelt(sentence, name)
            self._validator.check(sentence, name)
        return sentence

    def _respelt(self, sentence: Prepared, name: str) -> Prepared:
        """Glossary terms stay as they are written, so that they still match."""
        words = tuple(self._validator.respelt(word, name) for word in sentence.words)
        if words == tuple(sentence.words):
            return sentence
        terms = self._glossary.apply(sentence)
        kept = (sentence.words[at] if at in terms else word for at, word in enumerate(words))
        return replace(sentence, words=tuple(kept))

    @property
    def _is_raw(self) -> bool:
        return self._preprocessor.raw is not None

    @cached_property
    def _validator(self) -> Validator:
        return Validator(self._decoder, self._preprocessor)


def read_input(
    translator: Translator, source: GivenText, encoding: str | None = None, name: str = "the input"
) -> Iterator[Sentence]:
    """The sentences in the model's words. What cannot be translated is refused with its place."""
    name = text_name(source, name)
    if isinstance(source, str | os.PathLike):
        source = read_sentences(source, encoding, max_words=MAX_WORDS)
    glossary, number = translator._glossary, 0
    is_unused = bool(glossary.terms)
    sentences = sentences_of(source, "source", several_lines=translator._is_raw)
    for number, sentence in enumerate(sentences, 1):
        words = translator._words(sentence, name)
        if problem := too_long(words):  # Only text grows, and it has one sentence a line.
            raise line_error(name, number, problem)
        if is_unused:
            segments = translator._preprocessor.constraints(words, glossary)
            is_unused = not any(each.terms for each in segments)
        yield words
    if is_unused and number:
        notice(
            f"no term of the glossary occurs in {name}; the term comes first, then its translation"
        )


def translate_each(
    translator: Translator,
    sentences: Iterable[Sentence],
    n: int,
    jobs: int | None,
    *,
    explain: bool = False,
    awaited: bool = False,
) -> Iterator[list[Translation]]:
    """The n-best list of each sentence, in order. One job answers `awaited` ones as they arrive."""
    _check_length(n)

    def translate(batch: list[Sentence]) -> list[list[Translation]]:
        return translator._translate(list(map(translator._prepare, batch)), n, explain)

    rest = iter(sentences)
    batches = iter(lambda: list(islice(rest, 1 if awaited and jobs == 1 else _BATCH)), [])
    for lists in parallel_map(translate, batches, jobs):
        yield from lists


def _check_length(n: int) -> None:
    if not 1 <= n <= MAX_NBEST:
        raise ArgumentError(f"an n-best list has 1 to {MAX_NBEST:,} entries, not {n}")


def too_long(sentence: Sentence) -> str | None:
    if len(sentence) <= MAX_WORDS:
        return None
    return f"the sentence has {len(sentence):,} words; the limit is {MAX_WORDS:,}"
