"""The stages of training in order, from data in memory to the files of a model folder."""

from dataclasses import dataclass, replace
from pathlib import Path

from treeway.corpus.links import Links
from treeway.corpus.parallel import MAX_TRAINING_WORDS, Corpus
from treeway.corpus.projective import lift
from treeway.errors import TreewayError
from treeway.files.streams import FilePath, name_of, read_chunks
from treeway.formats.rule_text import read_rules
from treeway.grammar.kinds import RuleKind
from treeway.grammar.symbols import Symbols
from treeway.grammar.table import RuleTable
from treeway.lm.model import LanguageModel
from treeway.model.folder import ModelFolder
from treeway.model.manifest import write_manifest
from treeway.progress import notice, report, task
from treeway.reordering.filtering import well_aligned
from treeway.search.cover.decoder import CoverDecoder, CoverSettings
from treeway.search.forest_decoder import ForestDecoder, Pass, SearchSettings
from treeway.training import stages
from treeway.training.fitting import fitting
from treeway.training.stage_runner import StageRunner
from treeway.translation.loading import load_features, with_weights
from treeway.translation.translator import Translator


@dataclass(frozen=True)
class Data:
    """What a run learns from. Links, phrases and a language model are made if not given."""

    corpus: Corpus
    dev: Corpus | None = None
    links: Links | None = None
    language_model: LanguageModel | None = None
    node_links: Links | None = None
    phrases: RuleTable | None = None
    drop_misaligned: bool = False


def run(runner: StageRunner, data: Data) -> Translator:
    links = data.links if data.links is not None else stages.word_links(runner, data.corpus)
    corpus, links = usable_pairs(data.corpus, links, announce=data.links is not None)
    node_links = data.node_links and data.node_links.take(data.corpus.learnable())
    if data.drop_misaligned:
        kept = well_aligned(links)
        corpus, links = corpus.take(kept), links.take(kept)
        node_links = node_links and node_links.take(kept)
    runner = replace(runner, plan=runner.plan.for_links(links))
    plan, folder = runner.plan, runner.folder
    if plan.tree_aligner:
        node_links = stages.node_links(runner, corpus, links)
    symbols = data.phrases.symbols if data.phrases else Symbols.of(corpus)
    created, seen = plan.create_features(), corpus
    if not plan.uses_trees:
        seen = Corpus(replace(corpus.source, trees=None, phrases=None), corpus.target)
        symbols = Symbols(symbols.source, symbols.target)
    folder.write_symbols(symbols)
    language_model = data.language_model
    with fitting(runner, created, seen, links):
        for extractor, kind in zip(plan.create_extractors(), plan.kinds, strict=True):
            if data.phrases and kind is RuleKind.PHRASE:
                folder.write_table(kind, [data.phrases])
            else:
                stages.rule_table(runner, extractor, corpus, links, node_links)
        if plan.features and language_model is None:
            language_model = stages.language_model(runner, data.corpus.target)
    tables = folder.read_tables()
    if language_model is None:
        write_manifest(plan.manifest(), folder.path)
        return Translator(CoverDecoder(tables[RuleKind.PATH], plan.settings(CoverSettings)))

    features = load_features(created, folder, language_model)
    weights = features.vector(features.default_weights())
    untuned = ForestDecoder(tables, features, weights, plan.settings(SearchSettings))
    if data.dev is not None:
        stages.tuned_weights(runner, untuned, data.dev)
    else:
        report("Using the default weights; --dev would tune them")
        folder.write_weights({Pass.FINAL: features.weights(weights)})
    write_manifest(plan.manifest(), folder.path)
    return Translator(with_weights(untuned, folder))


def usable_pairs(corpus: Corpus, links: Links, *, announce: bool) -> tuple[Corpus, Links]:
    """The pairs that rules are learnt from, with crossing arcs lifted as the search lifts them."""
    numbers = corpus.learnable()
    if not len(numbers):
        raise TreewayError(
            f"there is nothing to learn from: no pair has 1 to {MAX_TRAINING_WORDS} words a side"
        )
    if announce and len(numbers) < len(corpus):
        notice(
            f"left out {len(corpus) - len(numbers):,} of {len(corpus):,} pairs, in which a side "
            f"is empty or has more than {MAX_TRAINING_WORDS} words"
        )
    corpus = corpus.take(numbers)
    return Corpus(lift(corpus.source), corpus.target), links.take(numbers)


def read_phrases(path: FilePath, corpus: Corpus, encoding: str | None) -> RuleTable:
    """The user's own table, whose words follow those of the corpus."""
    with task("Reading the phrase table"):
        tables = read_rules(path, encoding, Symbols.of(corpus))
    if list(tables) != [RuleKind.PHRASE]:
        raise TreewayError(f"{name_of(path)} must hold phrases, and no other rules")
    return tables[RuleKind.PHRASE]


def copy_language_model(path: FilePath, folder: ModelFolder) -> LanguageModel:
    """The user's own model, checked, and copied in so that the folder stands alone."""
    with task("Loading the language model"):
        with folder.language_model.open("wb") as copy:
            copy.writelines(read_chunks(path))
        # A pipe can be read only once. A file is loaded itself, so that errors name it.
        return LanguageModel(path if Path(path).is_file() else folder.language_model)
