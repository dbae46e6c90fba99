"""The stages of training in order, from data in memory to the files of a model folder."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from treeway.blame import blaming
from treeway.corpus.links import Links
from treeway.corpus.parallel import MAX_TRAINING_WORDS, Corpus
from treeway.corpus.projective import lift
from treeway.errors import TreewayError
from treeway.formats.arpa import write_arpa
from treeway.formats.rule_text import read_rules
from treeway.formats.trained_aligner import write_trained_aligner
from treeway.grammar.counting import RuleSettings
from treeway.grammar.kinds import RuleKind
from treeway.grammar.symbols import Symbols
from treeway.grammar.table import RuleTable
from treeway.host.aligner_checks import checked_state
from treeway.lm.kneser_ney import LanguageModelSettings, estimate
from treeway.lm.model import LanguageModel
from treeway.model.folder import ModelFolder
from treeway.model.loading import load_features
from treeway.model.manifest import write_manifest
from treeway.model.translator import Translator
from treeway.progress import notice, report, task
from treeway.search.cover_decoder import CoverDecoder, CoverSettings
from treeway.search.forest_decoder import ForestDecoder, SearchSettings
from treeway.streams import FilePath, name_of, read_chunks
from treeway.training.aligning import align_corpus
from treeway.training.extracting import extract_table
from treeway.training.node_linking import find_node_links
from treeway.training.plan import Plan
from treeway.training.tuning import TuningSettings, tune


@dataclass(frozen=True)
class Data:
    """What a run learns from. Links, phrases and a language model are made if not given."""

    corpus: Corpus
    dev: Corpus | None = None
    links: Links | None = None
    language_model: LanguageModel | None = None
    node_links: Links | None = None
    phrases: RuleTable | None = None


def run(plan: Plan, data: Data, folder: ModelFolder, jobs: int | None) -> Translator:
    links = data.links if data.links is not None else _align(plan, data.corpus, folder, jobs)
    corpus, links = usable_pairs(data.corpus, links, announce=data.links is not None)
    node_links = data.node_links and data.node_links.take(data.corpus.learnable())
    if plan.tree_aligner:
        node_links = find_node_links(corpus, links, plan.create_tree_aligner(), jobs)
    folder.write_symbols(data.phrases.symbols if data.phrases else Symbols.of(corpus))
    rules = plan.settings(RuleSettings)
    for extractor, kind in zip(plan.create_extractors(), plan.kinds, strict=True):
        folder.write_table(
            data.phrases
            if data.phrases and kind is RuleKind.PHRASE
            else extract_table(
                corpus,
                links,
                extractor,
                rules,
                jobs=jobs,
                scratch=folder.path,
                node_links=node_links,
            )
        )
    tables = folder.read_tables()  # Mapped, which frees the memory.
    if not plan.features:
        write_manifest(plan.manifest(), folder.path)
        return Translator(CoverDecoder(tables[RuleKind.PATH], plan.settings(CoverSettings)))

    created = plan.create_features()
    if not plan.uses_trees:
        corpus = Corpus(replace(corpus.source, trees=None, phrases=None), corpus.target)
    _fit(created, corpus, links, folder)
    language_model = data.language_model or _language_model(plan, data.corpus, folder)
    features = load_features(created, folder, language_model)
    weights, limits = features.vector(features.default_weights()), plan.settings(SearchSettings)
    if data.dev is not None:
        untuned = ForestDecoder(tables, features, weights, limits)
        weights = tune(untuned, data.dev, plan.settings(TuningSettings), jobs=jobs, seed=plan.seed)
    else:
        report("Using the default weights; --dev would tune them")
    folder.write_weights(features.weights(weights))
    write_manifest(plan.manifest(), folder.path)
    return Translator(ForestDecoder(tables, features, weights, limits))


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


def _align(plan: Plan, corpus: Corpus, folder: ModelFolder, jobs: int | None) -> Links:
    assert plan.aligner is not None
    aligned = align_corpus(
        corpus, plan.aligner, plan.registry, plan.options, jobs=jobs, seed=plan.seed
    )
    if aligned.trained is not None:
        write_trained_aligner(aligned.trained, folder.aligner)
    return aligned.links


def _fit(features: Sequence[Any], corpus: Corpus, links: Links, folder: ModelFolder) -> None:
    for feature in features:
        if hasattr(feature, "fit"):
            culprit = f"the feature {feature.name!r}"
            with task(f"Training {culprit}"), blaming(culprit):
                state = checked_state(feature.fit(corpus, links), "fit", culprit)
            folder.write_feature_state(feature.name, state)


def _language_model(plan: Plan, corpus: Corpus, folder: ModelFolder) -> LanguageModel:
    with task("Estimating the language model"):
        write_arpa(
            estimate(corpus.target, plan.settings(LanguageModelSettings)), folder.language_model
        )
        return LanguageModel(folder.language_model)
