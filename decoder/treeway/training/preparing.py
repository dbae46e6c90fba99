"""The first stages of training: from the text that the user has to tokens and trees."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from treeway.corpus.parallel import MAX_TRAINING_WORDS, Corpus
from treeway.corpus.sentence import ROOT, Sentence
from treeway.corpus.text import Text, Trees
from treeway.corpus.vocabulary import Vocabulary
from treeway.errors import TreewayError
from treeway.host.parsers import Parser, fit_parser, load_parser, parse_each
from treeway.host.registry import Kind
from treeway.model.folder import ModelFolder
from treeway.progress import task
from treeway.raw.conventions import learn
from treeway.raw.tokenising import check_language
from treeway.training.stage_runner import StageRunner
from treeway.translation.preprocessing import Preparation

_TREES_FILE = "trees.npz"


def prepared(
    run: StageRunner, corpus: Corpus, dev: Corpus | None
) -> tuple[Preparation, Corpus, Corpus | None]:
    """How the model is to take its input, and both corpora with trees if there is a parser."""
    parser = None
    if run.plan.parser:
        parser = _trained_parser(run, run.plan.parser, corpus.source)
        corpus = _parsed(run, parser, corpus, "corpus")
        dev = None if dev is None else _parsed(run, parser, dev, "development set")
    return Preparation.of(run.folder.read_conventions(), parser), corpus, dev


def check_languages(raw: Sequence[str]) -> None:
    if isinstance(raw, str) or len(raw) != 2:
        raise TreewayError("raw takes two language codes, as in raw=('en', 'fr')")
    for language in dict.fromkeys(raw):
        check_language(language)


def tokenised(
    corpus: Corpus, dev: Corpus | None, raw: Sequence[str], folder: ModelFolder, *, linked: bool
) -> tuple[Corpus, Corpus | None]:
    """Both in the model's words. `linked` says that the user has links for the corpus."""
    with task("Tokenising"):
        conventions, target, cut = learn(corpus, raw)
        if dev is not None:
            dev = Corpus(conventions.source.read(dev.source), target.read(dev.target))
    sides = ((corpus.source, cut.source), (corpus.target, cut.target))
    if linked and not all(np.array_equal(old.offsets, new.offsets) for old, new in sides):
        raise TreewayError(
            "--raw cuts the text into other tokens than the given links count; leave the links "
            "out, or give tokenised text"
        )
    folder.write_conventions(conventions)
    return cut, dev


def _trained_parser(run: StageRunner, name: str, source: Text) -> Parser:
    parser: Parser = run.plan.registry.create(Kind.PARSER, name, run.plan.options)
    treebank = source if source.trees else None

    def work(part: ModelFolder) -> None:
        trees = [tree for tree in treebank or () if 0 < len(tree) <= MAX_TRAINING_WORDS]
        with task(f"Preparing the parser {name!r}"):
            part.write_parser_state(fit_parser(parser, trees))

    run.stage("parser", [treebank, run.plugin(Kind.PARSER, name)], work)
    load_parser(parser, run.folder.read_parser_state())
    return parser


def _parsed(run: StageRunner, parser: Parser, corpus: Corpus, what: str) -> Corpus:
    """The corpus with source trees: its own, if it has them."""
    if corpus.source.trees is not None:
        return corpus

    def work(part: ModelFolder) -> None:
        trees = _trees(parser, corpus.source, run.jobs)
        columns = (trees.heads, trees.tags, trees.relations)
        np.savez(part.path.parent / _TREES_FILE, np.array(list(trees.labels)), *columns)

    inputs = [corpus.source, run.folder.read_parser_state(), run.plugin(Kind.PARSER, parser.name)]
    with np.load(run.stage(f"trees of the {what}", inputs, work) / _TREES_FILE) as arrays:
        labels, *columns = arrays.values()
    trees = Trees(Vocabulary(labels.tolist()), *columns)
    return Corpus(replace(corpus.source, trees=trees), corpus.target)


def _trees(parser: Parser, text: Text, jobs: int | None) -> Trees:
    """Nothing is learnt from an overlong sentence, so it gets a flat tree and costs no time."""
    asked = (each if len(each) <= MAX_TRAINING_WORDS else Sentence(()) for each in text)
    with task("Parsing", len(text)) as advance:

        def whole(sentence: Sentence, tree: Sentence) -> Sentence:
            advance(1)
            if len(tree) == len(sentence):
                return tree
            return Sentence(sentence.words, [ROOT] + [0] * (len(sentence) - 1))

        trees = Text.from_sentences(map(whole, text, parse_each(parser, asked, jobs))).trees
    assert trees is not None
    return trees
