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
from treeway.search.source import Fixed, Request
from treeway.search.translation import Translation
from treeway.translation.constraints import Constraints
from treeway.translation.glossary import Glossary
from treeway.translation.joining import best_choices, joined
from treeway.translation.preprocessing import Prepared, Preprocessor, is_whole
from treeway.translation.validation import Validator

MAX_WORDS = 2_000
"""The longest sentence that is translated."""
MAX_NBEST = 100_000
_BATCH = 25
_CANDIDATES = 100
"""So far down the list is a translation with sound placeholders looked for."""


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
            return self._translate([self._prepare(source)], 1, False)[0][0].text
        return [best.text for best, *_ in translate_each(self, read_input(self, source), 1, jobs)]

    @checked
    def nbest(self, sentence: GivenSentence, n: int, *, explain: bool = False) -> list[Translation]:
        """From one to `n` distinct translations, the best first.

        Only an empty sentence gives an empty one. With `explain`, each has its word links and the
        steps of its derivation.
        """
        _check_length(n)
        return self._translate([self._prepare(sentence)], n, explain)[0]

    def prepare(self, sentence: GivenSentence) -> Sentence:
        """The sentence as the search gets it, which is what links and steps refer to.

        It is tokenised and truecased for a model trained with `raw`, and parsed if it has no tree
        and the model has a parser.
        """
        return self._prepare(sentence)

    def _translate(self, sources: list[Prepared], n: int, explain: bool) -> list[list[Translation]]:
        segments = [self._preprocessor.constraints(source, self._glossary) for source in sources]
        requests = [(each.sentence, each.terms) for own in segments for each in own]
        searched, results = iter(self._search(requests, n, explain)), []
        for source, own in zip(sources, segments, strict=True):
            lists = [self._constrained(each, next(searched), n, explain) for each in own]
            found = self._preprocessor.restored(source, lists, own, n)
            if self._is_raw and not explain:
                found = [replace(each, links=()) for each in found]
            results.append(found)
        return results

    def _prepare(self, sentence: GivenSentence) -> Prepared:
        words = self._words(sentence_of(sentence, "sentence", lines=self._is_raw), "the input")
        if problem := too_long(words):
            raise TooLong(problem)
        source = self._preprocessor.parsed(words)
        if safer := source._safer:
            text = self._translate([source], 1, explain=False)[0][0].text
            return replace(source, _safer=None) if is_whole(safer, text) else self._prepare(safer)
        return source

    def _words(self, sentence: Sentence, name: str) -> Prepared:
        if not isinstance(sentence, Prepared):
            sentence = self._preprocessor.words(sentence)
            if self._preprocessor.conventions is None:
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

    def _constrained(
        self, constraints: Constraints, found: list[Translation], n: int, explain: bool
    ) -> list[Translation]:
        """`found` has the terms. A fixed word matches no rule, so that "in Boston" would lose its
        "à". Hence each remedy is tried only once the best translation has failed, mildest first.
        """
        if not constraints.spans and not constraints.invents(found[0]):
            return found

        def search(own: Constraints, fixed: Fixed, n: int) -> list[Translation]:
            return self._search([(own.sentence, fixed)], n, explain)[0]

        def is_sound(translation: Translation) -> bool:
            return constraints.are_met(translation) and not constraints.invents(translation)

        if constraints.invents(found[0]) or (constraints.placeholders and not is_sound(found[0])):
            listed = search(constraints, constraints.terms, max(n, _CANDIDATES))
            if any(map(is_sound, listed[:_CANDIDATES])):
                return list(filter(is_sound, listed))[:n]
        for names in (constraints.spoilt(found[0]), constraints.wanted):
            if constraints.spoilt(found[0]):
                found = search(constraints, constraints.fixing(names), n)
        if len(parts := constraints.parts(found[0])) > 1:
            pieces = map(constraints.within, parts)
            lists = [self._constrained(p, search(p, p.terms, n), n, explain) for p in pieces]
            return [joined(choice, parts) for choice in best_choices(lists, n)]
        return [found[0], *filter(constraints.are_met, found[1:])]

    def _search(self, requests: list[Request], n: int, explain: bool) -> list[list[Translation]]:
        """If the rules delete every word, they are tried again without deletions."""
        describe = format_rule if explain else None
        decode = partial(self._decoder.decode_each, k=n, describe=describe, linked=self._is_raw)
        return [
            found if found[0].words else decode([request], deletions=False)[0]
            for request, found in zip(requests, decode(requests), strict=True)
        ]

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
            is_unused = not any(
                c.terms for c in translator._preprocessor.constraints(words, glossary)
            )
        yield words
    if is_unused and number:
        notice(
            f"no term of the glossary occurs in {name}; the term comes first, then its translation"
        )


def _check_length(n: int) -> None:
    if not 1 <= n <= MAX_NBEST:
        raise ArgumentError(f"an n-best list has 1 to {MAX_NBEST:,} entries, not {n}")


def too_long(sentence: Sentence) -> str | None:
    if len(sentence) <= MAX_WORDS:
        return None
    return f"the sentence has {len(sentence):,} words; the limit is {MAX_WORDS:,}"


def translate_each(
    translator: Translator,
    sentences: Iterable[Sentence],
    n: int,
    jobs: int | None,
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
