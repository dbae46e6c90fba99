"""The work of `treeway parse`."""

from collections.abc import Iterable, Iterator

from treeway.corpus.sentence import Sentence
from treeway.errors import TreewayError
from treeway.files.lines import line_error
from treeway.files.streams import FilePath, is_pipe, name_of
from treeway.formats.sentences import read_sentences
from treeway.host.options import Options, check_names
from treeway.host.parsers import parse_each
from treeway.host.registry import PluginSource
from treeway.raw.conventions import tokenised
from treeway.raw.tokenising import check_language
from treeway.translation.loading import load, new_parser
from treeway.translation.translator import MAX_WORDS, read_input, too_long

DEFAULT_PARSER = "spacy"


def parse_file(
    path: FilePath,
    parser: str | None,
    language: str | None,
    options: Options,
    plugins: Iterable[PluginSource],
    encoding: str | None,
    jobs: int | None,
) -> Iterator[Sentence]:
    """Trees in the file are replaced. From a pipe, each sentence is answered as it arrives."""
    name = parser or DEFAULT_PARSER
    check_names(options, [name])
    if language is not None:
        check_language(language)
    ready, sentences = new_parser(name, options, plugins), _tokens(path, language, encoding)
    if is_pipe(path) and jobs in (None, 1):
        return parse_each(ready, sentences, 1, batch=1)
    return parse_each(ready, sentences, jobs)


def parse_as_model(
    path: FilePath,
    model: FilePath,
    parser: str | None,
    options: Options,
    plugins: Iterable[PluginSource],
    encoding: str | None,
) -> Iterator[Sentence]:
    """The words and trees that the model would translate."""
    translator = load(model, parser=parser, options=options, plugins=plugins)
    if translator._preprocessor.parser is None:
        raise TreewayError(f"{model} was trained without a parser; name one with --parser")
    return map(translator.prepare, read_input(translator, path, encoding))


def _tokens(path: FilePath, language: str | None, encoding: str | None) -> Iterator[Sentence]:
    for number, sentence in enumerate(read_sentences(path, encoding, max_words=MAX_WORDS), 1):
        words = (tokenised(sentence, language) if language else sentence).words
        if problem := too_long(Sentence(words)):
            raise line_error(name_of(path), number, problem)
        yield Sentence(words)
