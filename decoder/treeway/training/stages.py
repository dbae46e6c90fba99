"""Each stage of training: the inputs that it is cached under, and its work."""

from typing import Any

from treeway.alignment.nodes import find_node_links
from treeway.alignment.words import align_corpus
from treeway.corpus.links import Links
from treeway.corpus.parallel import Corpus
from treeway.corpus.text import Text
from treeway.formats.trained_aligner import write_trained_aligner
from treeway.grammar.counting import RuleSettings
from treeway.host.extractors import kind_of, uses_node_links
from treeway.host.registry import Kind
from treeway.lm.estimation import estimate
from treeway.lm.model import LanguageModel
from treeway.lm.probing import write_probing
from treeway.lm.settings import LanguageModelSettings
from treeway.model.folder import ModelFolder
from treeway.parallel.spill import scratch_folder
from treeway.progress import task
from treeway.search.forest_decoder import ForestDecoder, SearchSettings
from treeway.training.extracting import extract_pieces
from treeway.training.stage_runner import StageRunner
from treeway.tuning.loop import TuningSettings, tune_passes

WORD_LINKS = "word links"


def word_links(run: StageRunner, corpus: Corpus) -> Links:
    plan, name = run.plan, run.plan.aligner
    assert name is not None

    def work(part: ModelFolder) -> Links:
        found = align_corpus(
            corpus, name, plan.registry, plan.options, jobs=run.jobs, seed=plan.seed
        )
        if found.trained is not None:
            write_trained_aligner(found.trained, part.aligner)
        return found.links

    return run.links(WORD_LINKS, [corpus, run.plugin(Kind.WORD_ALIGNER, name)], work)


def node_links(run: StageRunner, corpus: Corpus, links: Links) -> Links:
    aligner = run.plan.create_tree_aligner()
    plugins = [run.plugin(Kind.TREE_ALIGNER, name) for name in aligner.members]

    def work(part: ModelFolder) -> Links:
        return find_node_links(corpus, links, aligner, run.jobs)

    return run.links("node links", [corpus, links, run.plan.tree_aligner, plugins], work)


def rule_table(
    run: StageRunner, extractor: Any, corpus: Corpus, links: Links, nodes: Links | None
) -> None:
    settings = run.plan.settings(RuleSettings)
    nodes = nodes if uses_node_links(extractor) else None

    def work(part: ModelFolder) -> None:
        with scratch_folder(part.path) as scratch:
            pieces = extract_pieces(corpus, links, nodes, extractor, settings, scratch, run.jobs)
            part.write_table(kind_of(extractor), pieces)

    inputs = [corpus, links, nodes, settings, run.plugin(Kind.EXTRACTOR, extractor.name)]
    run.stage(f"{kind_of(extractor)} rules", inputs, work)


def language_model(run: StageRunner, text: Text) -> LanguageModel:
    settings = run.plan.settings(LanguageModelSettings)

    def work(part: ModelFolder) -> None:
        with task("Estimating the language model"), scratch_folder(part.path) as scratch:
            estimated = estimate(text, settings, scratch, run.jobs)
            write_probing(estimated, part.language_model, run.jobs)

    run.stage("language model", [text, settings], work)
    with task("Loading the language model"):
        return LanguageModel(run.folder.language_model)


def tuned_weights(run: StageRunner, decoder: ForestDecoder, dev: Corpus) -> None:
    plan, settings = run.plan, run.plan.settings(TuningSettings)

    def work(part: ModelFolder) -> None:
        weights = tune_passes(decoder, dev, settings, jobs=run.jobs, seed=plan.seed)
        part.write_weights({use: decoder.features.weights(own) for use, own in weights.items()})

    features = [run.plugin(Kind.FEATURE, name) for name in plan.features]
    model = [run.model_so_far(), features, plan.settings(SearchSettings)]
    run.stage("tuned weights", [model, dev, settings, plan.seed], work)
