"""What the user brings for the language models: ready-made ones, and further target text."""

from pathlib import Path

import numpy as np

from treeway.corpus.arrays import GrowingRows, Ragged, runs
from treeway.corpus.text import Numbering, Text, renumbered
from treeway.errors import TreewayError
from treeway.files.streams import FilePath, read_chunks
from treeway.formats.sentences import GivenText, read_text, text_name
from treeway.lm.model import LanguageModel
from treeway.model.folder import ModelFolder
from treeway.progress import task

_ARPA_HEADINGS = ("\\data\\", "\\1-grams:")


def copy_language_models(
    first: FilePath | None, second: FilePath | None, folder: ModelFolder
) -> None:
    """The user's own models, checked, and copied in so that the folder stands alone."""
    for path, copy in ((first, folder.language_model), (second, folder.second_language_model)):
        if path:
            with task("Loading the language model"):
                with copy.open("wb") as file:
                    file.writelines(read_chunks(path))
                # A pipe can be read only once. A file is loaded itself, so that errors name it.
                LanguageModel(path if Path(path).is_file() else copy)


def read_monolingual(given: GivenText, encoding: str | None) -> Text:
    with task("Reading the monolingual text"):
        text = read_text(given, encoding, surface=True, argument="monolingual")
    name = text_name(given, "the monolingual text")
    if not len(text.ids):
        raise TreewayError(f"{name} has no words to learn from")
    if all(heading in text.vocabulary for heading in _ARPA_HEADINGS):
        raise TreewayError(f"{name} is a language model, not text; give it as --second-lm")
    return text


def together(first: Text, second: Text) -> Text:
    """The words of both, without their trees."""
    second, sentences = renumbered(second, Numbering.of(first)), GrowingRows()
    for text in (first, second):
        for run in runs(text.offsets):
            some = text.take(np.arange(*run))
            sentences.extend(Ragged(some.ids, some.offsets))
    done = sentences.finished()
    return Text(second.vocabulary, done.values, done.offsets)
