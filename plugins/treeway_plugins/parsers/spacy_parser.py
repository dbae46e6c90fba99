"""Parsing with a spaCy pipeline."""

import logging
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from treeway import Arrays, Sentence, TreewayError
from treeway_plugins.parsers.libraries import imported, tree_of

_UNUSED = ["ner", "lemmatizer", "senter", "sentencizer", "entity_ruler", "textcat"]
_BATCH = 64


class SpacyParser:
    """A spaCy pipeline: an installed one, or a folder. Needs the extra `spacy`.

    Without `model`, it is the only pipeline that is installed. The state just says which pipeline
    it was; spaCy's own files stay where they are.
    """

    name = "spacy"
    deterministic = True

    def __init__(self, model: str | None = None) -> None:
        self.model = model
        self._pipeline: Any = None

    def fit(self, trees: Sequence[Sentence]) -> Arrays:
        place = _find(self.model)
        self._pipeline = _open(place)
        return {"place": np.array(str(place)), "release": np.array(self._release())}

    def load(self, state: Arrays) -> None:
        if self._pipeline is None:
            self._pipeline = _open(_find(str(state["place"])))
        if self._release() != str(state["release"]):
            logging.getLogger("treeway").warning(
                f"the model was trained with the pipeline {state['release']}, but this is "
                f"{self._release()}; its trees may suit the rules less well"
            )

    def parse(self, sentences: Sequence[Sentence]) -> Iterator[Sentence]:
        from spacy.tokens import Doc

        # Given these starts, the parser makes one tree of a line instead of splitting it.
        docs = (
            Doc(
                self._pipeline.vocab,
                list(sentence.words),
                sent_starts=[position == 0 for position in range(len(sentence))],
            )
            for sentence in sentences
        )
        for doc in self._pipeline.pipe(docs, batch_size=_BATCH):
            rows = [
                (-1 if word.head.i == word.i else word.head.i, word.tag_ or word.pos_, word.dep_)
                for word in doc
            ]
            yield tree_of([word.text for word in doc], rows, [word.pos_ for word in doc])

    def _release(self) -> str:
        return "{lang}_{name} {version}".format_map(self._pipeline.meta)


def _find(model: str | None) -> str | Path:
    """`spacy.load` would import any package of that name, so only a known pipeline is passed on."""
    installed = sorted(imported("spacy", "spacy").util.get_installed_models())
    if model in installed or (model is None and len(installed) == 1):
        return model or str(installed[0])
    if model and Path(model, "config.cfg").is_file():
        return Path(model).resolve()
    problem = f"there is no spaCy pipeline {model!r}" if model else "name a spaCy pipeline"
    mend = (
        f"installed: {', '.join(installed)}"
        if installed
        else "to install one, run for example: python -m spacy download en_core_web_sm"
    )
    raise TreewayError(f"{problem}; --set spacy.model= takes its name or its folder ({mend})")


def _open(place: str | Path) -> Any:
    try:
        pipeline = imported("spacy", "spacy").load(place, exclude=_UNUSED)
    except (OSError, ValueError) as error:
        reason = str(error).strip().partition("\n")[0]
        raise TreewayError(f"the spaCy pipeline {place} cannot be loaded: {reason}") from None
    if not any("token.dep" in pipeline.get_pipe_meta(name).assigns for name in pipeline.pipe_names):
        raise TreewayError(f"the spaCy pipeline {place} has no dependency parser; name another")
    return pipeline
