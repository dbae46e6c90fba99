"""Refuses plain text that needs a tree, and says what will go badly."""

from dataclasses import dataclass, field
from functools import cached_property

from treeway.corpus.escapes import other_spelling
from treeway.corpus.sentence import Sentence
from treeway.corpus.vocabulary import Vocabulary
from treeway.errors import TreewayError
from treeway.progress import notice
from treeway.raw.symptoms import Symptoms
from treeway.search.cover.decoder import CoverDecoder
from treeway.search.forest_decoder import ForestDecoder
from treeway.translation.preprocessing import Preprocessor


@dataclass(frozen=True, eq=False)
class Validator:
    decoder: CoverDecoder | ForestDecoder
    preprocessor: Preprocessor
    _said: set[str] = field(default_factory=set)

    def check(self, sentence: Sentence, name: str) -> None:
        """Each notice comes once, so sentences are checked before they go to any worker."""
        if sentence.words and sentence.heads is None and self.preprocessor.parser is None:
            self._without_tree(name)
        may_hint = self.preprocessor.conventions is None and "raw" not in self._said
        if may_hint and (word := self._symptoms.first(sentence.words)):
            self._say(
                "raw",
                f"{name} looks untokenised or cased ({word!r}), unlike the training text; "
                "to translate ordinary text, train with --raw SOURCE_LANG TARGET_LANG",
            )

    def respelt(self, word: str, name: str) -> str:
        """The word with Moses's escapes, or without them, if the model knows only that form."""
        other = other_spelling(word)
        if other is None or word in self._known or other not in self._known:
            return word
        self._say(
            "escapes",
            f"{name} and the model differ in Moses's escapes, so {word!r} is read as {other!r}, "
            "and so on; translations are spelt as the model has them",
        )
        return other

    def _without_tree(self, name: str) -> None:
        if self.decoder.needs_trees:
            raise TreewayError(
                f"{name} is plain text, but this model translates trees; give --parser, or "
                "parse it as the training data was parsed"
            )
        if isinstance(self.decoder, ForestDecoder) and self.decoder.uses_trees:
            self._say(
                "plain",
                f"{name} is plain text, so only the model's phrases are used; "
                "with --parser, all its rules would be",
            )

    def _say(self, topic: str, message: str) -> None:
        if topic not in self._said:
            self._said.add(topic)
            notice(message)

    @cached_property
    def _symptoms(self) -> Symptoms:
        return Symptoms(self._known)

    @cached_property
    def _known(self) -> Vocabulary:
        return self.decoder.symbols.source
