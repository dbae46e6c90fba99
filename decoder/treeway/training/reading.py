"""The first step of training: reading and checking the texts, and the parts that are ready-made."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import cast

from treeway.alignment.node_runs import given_node_links
from treeway.arguments import wrong_argument
from treeway.corpus.links import Links
from treeway.corpus.parallel import Corpus
from treeway.corpus.text import Text
from treeway.errors import TreewayError
from treeway.files.streams import FilePath, name_of, read_chunks
from treeway.formats.links import given_links
from treeway.formats.rule_text import read_rules
from treeway.formats.sentences import GivenText, read_corpus, read_text, text_name
from treeway.grammar.kinds import RuleKind
from treeway.grammar.symbols import Symbols
from treeway.grammar.table import ArrayTable
from treeway.lm.model import LanguageModel
from treeway.model.folder import ModelFolder
from treeway.progress import notice, task
from treeway.training.given import Given, GivenDev
from treeway.training.memories import hold_out, memories_among, read_memories
from treeway.training.plan import Plan

_ARPA_HEADINGS = ("\\data\\", "\\1-grams:")


@dataclass(frozen=True)
class Texts:
    """Tokenising, parsing and cutting into pieces each make new ones of these."""

    corpus: Corpus
    dev: Corpus | None
    monolingual: Text | None
    with_held_out: Corpus | None = None
    """The corpus as it was read, if `dev` was then taken out of it."""
    placeholder_links: Links | None = None
    """Between those of each pair, once the corpus is tokenised."""


@dataclass(frozen=True)
class ReadyParts:
    """What the user brings in place of a stage."""

    links: Links | None
    node_links: Links | None
    phrases: ArrayTable | None


def read_texts(given: Given, plan: Plan) -> tuple[Texts, Plan]:
    """The plan changes if the source turns out to have no trees."""
    dev, raw, encoding, whole = given.dev, given.raw, given.encoding, None
    with task("Reading the corpus"):
        if given.memories:
            corpus = read_memories(given.memories, raw, encoding)
            if dev is None and plan.features and not given.has_links:
                whole, (corpus, dev) = corpus, hold_out(corpus, plan.seed)
        else:
            source = cast(GivenText, given.source)
            corpus = read_corpus(source, given.target, encoding, surface_target=True)
        plan = plan.for_source(corpus.source)
        plan.check_trees(corpus.source, text_name(given.source, "the corpus"))
        dev = None if dev is None else development_set(dev, plan.check_trees, raw, encoding)
    if given.monolingual is None:
        return Texts(corpus, dev, None, whole), plan
    return Texts(corpus, dev, _read_monolingual(given.monolingual, encoding), whole), plan


def development_set(
    dev: GivenDev,
    check_trees: Callable[[Text, str], None],
    raw: Sequence[str] | None,
    encoding: str | None,
) -> Corpus:
    """`check_trees` gets its source, and the name for a message."""
    name = "the development set"
    if memories := memories_among(dev, encoding=encoding):
        dev = read_memories(memories, raw, encoding)
    if not isinstance(dev, Corpus):
        if isinstance(dev, str) or not isinstance(dev, Sequence) or len(dev) != 2:
            raise wrong_argument("dev", "a source and a target, or a TMX, XLIFF or PO file", dev)
        source, target = dev[0], dev[1]
        name = text_name(source, name)
        dev = read_corpus(source, target, encoding, surface_target=True)
    check_trees(dev.source, name)
    usable = len(dev.learnable())
    if not usable:
        raise TreewayError("the development set has no pair to tune on")
    if usable < len(dev):
        notice(f"tuning leaves out {len(dev) - usable:,} pairs that are empty or overlong")
    return dev


def _read_monolingual(given: GivenText, encoding: str | None) -> Text:
    with task("Reading the monolingual text"):
        text = read_text(given, encoding, surface=True, argument="monolingual")
    name = text_name(given, "the monolingual text")
    if not len(text.ids):
        raise TreewayError(f"{name} has no words to learn from")
    if all(heading in text.vocabulary for heading in _ARPA_HEADINGS):
        raise TreewayError(f"{name} is a language model, not text; give it as --second-lm")
    return text


def read_ready_parts(given: Given, corpus: Corpus, plan: Plan, folder: ModelFolder) -> ReadyParts:
    """Language models are copied into the folder, so that it stands alone."""
    links = node_links = phrases = None
    if given.links is not None:
        with task("Reading the links"):
            links = given_links(given.links, corpus, given.encoding)
    if given.node_links is not None:
        with task("Reading the node links"):
            node_links = given_node_links(given.node_links, corpus, given.encoding)
    if given.lm and plan.features:
        _copy_language_model(given.lm, folder.language_model)
    if given.second_lm:
        _copy_language_model(given.second_lm, folder.second_language_model)
    if given.phrase_table:
        phrases = _read_phrases(given.phrase_table, corpus, given.encoding)
    return ReadyParts(links, node_links, phrases)


def _copy_language_model(path: FilePath, copy: Path) -> None:
    with task("Loading the language model"):
        with copy.open("wb") as file:
            file.writelines(read_chunks(path))
        # Loading checks it. A pipe can be read only once; a file is loaded for errors to name it.
        LanguageModel(path if Path(path).is_file() else copy)


def _read_phrases(path: FilePath, corpus: Corpus, encoding: str | None) -> ArrayTable:
    """The user's own table, whose words follow those of the corpus."""
    with task("Reading the phrase table"):
        tables = read_rules(path, encoding, Symbols.of(corpus))
    if list(tables) != [RuleKind.PHRASE]:
        raise TreewayError(f"{name_of(path)} must hold phrases, and no other rules")
    return tables[RuleKind.PHRASE]
