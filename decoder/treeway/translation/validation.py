"""Takes sentences in: refuses plain text that needs a tree, and says what will go badly."""

from dataclasses import dataclass, field
from functools import cached_property

from treeway.corpus.sentence import Sentence
from treeway.errors import TreewayError
from treeway.formats.text import split_words
from treeway.progress import notice
from treeway.raw.symptoms import Symptoms
from treeway.search.cover.decoder import CoverDecoder
from treeway.search.forest_decoder import ForestDecoder
from treeway.translation.preprocessing import Preparation, Prepared


@dataclass(frozen=True, eq=False)
class Admission:
    decoder: CoverDecoder | ForestDecoder
    preparation: Preparation
    _said: set[str] = field(default_factory=set)

    def __call__(self, sentence: Sentence | str, name: str = "the input") -> Prepared:
        """The sentence in the model's words. Call it before any worker: each notice comes once."""
        if isinstance(sentence, Prepared):
            return sentence
        if isinstance(sentence, str):
            sentence = Sentence(split_words(sentence))
        prepared = self.preparation.words(sentence)
        if prepared.words and prepared.heads is None and self.preparation.parser is None:
            self._without_tree(name)
        may_hint = self.preparation.conventions is None and "raw" not in self._said
        if may_hint and (word := self._symptoms.first(prepared.words)):
            self._say(
                "raw",
                f"{name} looks untokenised or cased ({word!r}), unlike the training text; "
                "to translate ordinary text, train with --raw SOURCE_LANG TARGET_LANG",
            )
        return prepared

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
        decoder = self.decoder
        tables = [decoder.table] if isinstance(decoder, CoverDecoder) else decoder.tables.values()
        return Symptoms(next(iter(tables)).symbols.source)
