"""The work of `treeway parse`."""

from collections.abc import Iterable, Iterator
from itertools import tee

from treeway.corpus.sentence import Sentence, line_of
from treeway.errors import TreewayError
from treeway.files.lines import line_error
from treeway.files.streams import FilePath, is_pipe, name_of
from treeway.formats.sentences import read_sentences
from treeway.host.options import Options, check_names
from treeway.host.parsers import parse_each
from treeway.host.registry import Kind, PluginSource, Registry
from treeway.host.tokenisers import DEFAULT_TOKENISER
from treeway.raw.segments import Cutter
from treeway.translation.loading import load, new_parser
from treeway.translation.tokenisers import check_language, ready_tokeniser, tokeniser_state
from treeway.translation.translator import MAX_WORDS, read_input, too_long

DEFAULT_PARSER = "spacy"
Parsed = tuple[Sentence, Sentence]
"""A sentence as it was read, and its tree."""


def parse_file(
    path: FilePath,
    parser: str | None,
    language: str | None,
    options: Options,
    plugins: Iterable[PluginSource],
    encoding: str | None,
    jobs: int | None,
) -> Iterator[Parsed]:
    """Trees in the file are replaced. From a pipe, each sentence is answered as it arrives."""
    name = parser or DEFAULT_PARSER
    check_names(options, [name])
    if language is not None:
        check_language(language)
    read, again = tee(read_sentences(path, encoding, max_words=MAX_WORDS))
    ready, sentences = new_parser(name, options, plugins), _tokens(again, language, name_of(path))
    if is_pipe(path) and jobs in (None, 1):
        return zip(read, parse_each(ready, sentences, 1, batch=1), strict=True)
    return zip(read, parse_each(ready, sentences, jobs), strict=True)


def parse_as_model(
    path: FilePath,
    model: FilePath,
    parser: str | None,
    options: Options,
    plugins: Iterable[PluginSource],
    encoding: str | None,
) -> Iterator[Parsed]:
    """The words and trees that the model would translate."""
    translator = load(model, parser=parser, options=options, plugins=plugins)
    if translator._preprocessor.parser is None:
        raise TreewayError(f"{model} was trained without a parser; name one with --parser")
    read, again = tee(read_sentences(path, encoding, max_words=MAX_WORDS))
    words = read_input(translator, again, name=name_of(path))
    return zip(read, map(translator.prepare, words), strict=True)


def _tokens(sentences: Iterable[Sentence], language: str | None, name: str) -> Iterator[Sentence]:
    cutter = _cutter(language) if language else None
    for number, sentence in enumerate(sentences, 1):
        is_text = sentence.heads is None
        words = cutter.pieces(line_of(sentence)) if cutter and is_text else sentence.words
        if problem := too_long(Sentence(words)):
            raise line_error(name, number, problem)
        yield Sentence(words)


def _cutter(language: str) -> Cutter:
    registry = Registry(only=Kind.TOKENISER)
    state = tokeniser_state(DEFAULT_TOKENISER, language, (), registry, {})
    return Cutter(ready_tokeniser(DEFAULT_TOKENISER, language, state, registry, {}))
