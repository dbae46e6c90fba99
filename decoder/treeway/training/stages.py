"""The cached stages of training: for each, its work and the inputs that it is kept under."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from treeway.alignment.node_runs import find_node_links
from treeway.alignment.word_runs import align_corpus, pair_scores
from treeway.corpus.arrays import Arrays, Doubles, GrowingRows, Ragged, runs
from treeway.corpus.links import Links
from treeway.corpus.parallel import MAX_TRAINING_WORDS, Corpus
from treeway.corpus.sentence import ROOT, Sentence
from treeway.corpus.text import Numbering, Text, Trees, renumbered
from treeway.corpus.vocabulary import Vocabulary
from treeway.errors import blaming
from treeway.formats.trained_aligner import read_trained_aligner, write_trained_aligner
from treeway.grammar.compaction import Compaction
from treeway.grammar.kinds import RuleKind
from treeway.grammar.scoring import RuleSettings
from treeway.host.extractors import kind_of, uses_node_links
from treeway.host.features import FeaturePlugin, Learning, fit_feature
from treeway.host.parsers import Parser, fit_parser, load_parser, parse_each
from treeway.host.registry import Kind
from treeway.host.states import checked_state
from treeway.lm.estimation import estimate
from treeway.lm.probing import write_probing
from treeway.lm.settings import LanguageModelSettings
from treeway.model.folder import ModelFolder
from treeway.model.manifest import checksums
from treeway.parallel.mapped import read_array, write_array
from treeway.parallel.spill import scratch_folder
from treeway.parallel.workers import head_start, job_count
from treeway.progress import task
from treeway.search.cover.ordering import LearntOrder
from treeway.search.forest_decoder import ForestDecoder
from treeway.search.settings import SearchSettings
from treeway.training.cache import Cache
from treeway.training.extracting import extract_pieces
from treeway.training.fingerprint import plugin_input
from treeway.training.pairs import AlignedPairs
from treeway.training.plan import Plan
from treeway.tuning.loop import TuningSettings, tune_into

WORD_LINKS = "word links"
_LINK_FILES = {"source": np.int32, "target": np.int32, "offsets": np.int64}
_TREE_FILES = ("heads", "tags", "relations")


@dataclass(frozen=True)
class Stages:
    """Each stage runs unless the cache has it, and adds its files to the model's folder."""

    plan: Plan
    folder: ModelFolder
    cache: Cache
    jobs: int | None

    def parser(self, name: str, source: Text) -> Parser:
        parser: Parser = self.plan.registry.create(Kind.PARSER, name, self.plan.options)
        treebank = source if source.trees else None

        def work(part: ModelFolder) -> None:
            trees = [tree for tree in treebank or () if 0 < len(tree) <= MAX_TRAINING_WORDS]
            with task(f"Preparing the parser {name!r}"):
                part.write_parser_state(fit_parser(parser, trees))

        self._stage("parser", [treebank, self._plugin(Kind.PARSER, name)], work)
        load_parser(parser, self.folder.read_parser_state())
        return parser

    def parsed(self, parser: Parser, corpus: Corpus, what: str) -> Corpus:
        """The corpus with source trees: its own, if it has them."""
        if corpus.source.trees is not None:
            return corpus

        def work(part: ModelFolder) -> None:
            trees = trees_of(parser, corpus.source, self.jobs)
            np.save(part.path.parent / "labels.npy", np.array(list(trees.labels)))
            for name in _TREE_FILES:
                write_array(getattr(trees, name), part.path.parent / name)

        inputs = [
            corpus.source,
            self.folder.read_parser_state(),
            self._plugin(Kind.PARSER, parser.name),
        ]
        files = self._stage(f"trees of the {what}", inputs, work)
        labels = Vocabulary(np.load(files / "labels.npy").tolist())
        trees = Trees(labels, *(read_array(files / name) for name in _TREE_FILES))
        return Corpus(replace(corpus.source, trees=trees), corpus.target)

    def word_links(self, corpus: Corpus) -> Links:
        return self._aligned(WORD_LINKS, corpus, keeps_aligner=True)

    def second_links(self, corpus: Corpus) -> Links:
        return self._aligned("second links", corpus, keeps_aligner=False)

    def _aligned(self, stage: str, corpus: Corpus, *, keeps_aligner: bool) -> Links:
        plan, name = self.plan, self.plan.aligner
        assert name is not None

        def work(part: ModelFolder) -> Links:
            found = align_corpus(
                corpus, name, plan.registry, plan.options, jobs=self.jobs, seed=plan.seed
            )
            if keeps_aligner and found.trained is not None:
                write_trained_aligner(found.trained, part.aligner)
            return found.links

        return self._links(stage, [corpus, self._plugin(Kind.WORD_ALIGNER, name)], work)

    def pair_scores(self, corpus: Corpus) -> Doubles:
        """By the aligner that `word_links` stored."""
        plan, trained = self.plan, read_trained_aligner(self.folder.aligner)
        return pair_scores(
            corpus, trained, plan.registry, plan.options, jobs=self.jobs, seed=plan.seed
        )

    def node_links(self, corpus: Corpus, links: Links) -> Links:
        aligner = self.plan.create_tree_aligner()
        plugins = [self._plugin(Kind.TREE_ALIGNER, name) for name in aligner.members]

        def work(part: ModelFolder) -> Links:
            return find_node_links(corpus, links, aligner, self.jobs)

        return self._links("node links", [corpus, links, self.plan.tree_aligner, plugins], work)

    @contextmanager
    def features(
        self, features: Sequence[FeaturePlugin], corpus: Corpus, links: Links
    ) -> Iterator[None]:
        """The features learn beside the stages in the block, and are stored after it."""
        learners = [feature for feature in features if isinstance(feature, Learning)]
        stages = [
            (f"feature {feature.name!r}", [corpus, links, self._plugin(Kind.FEATURE, feature.name)])
            for feature in learners
        ]

        def fit(number: int) -> Arrays:
            culprit = f"the feature {learners[number].name!r}"
            with blaming(culprit):
                state = fit_feature(learners[number], corpus, links, job_count(self.jobs))
                return checked_state(state, "fit", culprit)

        def store(number: int, part: ModelFolder) -> None:
            with task(f"Training the feature {learners[number].name!r}"):
                part.write_feature_state(learners[number].name, state_of(number))

        missing = [number for number, stage in enumerate(stages) if not self.cache.has(*stage)]
        with head_start(fit, missing, self.jobs) as state_of:
            yield
            for number, (name, inputs) in enumerate(stages):
                self._stage(name, inputs, partial(store, number))

    def rule_table(self, extractor: Any, pairs: AlignedPairs) -> None:
        corpus, links, settings = pairs.corpus, pairs.links, self.plan.settings(RuleSettings)
        nodes = pairs.node_links if uses_node_links(extractor) else None
        compaction = Compaction.PRUNE if RuleKind.PHRASE in self.plan.kinds else Compaction.ROUND
        if len(corpus.source.ids) < settings.compact_from:
            compaction = Compaction.NONE

        def work(part: ModelFolder) -> None:
            with scratch_folder(part.path) as scratch:
                pieces = extract_pieces(
                    corpus, links, nodes, extractor, settings, scratch, self.jobs, compaction
                )
                part.write_table(kind_of(extractor), pieces)

        plugin = self._plugin(Kind.EXTRACTOR, extractor.name)
        inputs = [corpus, links, nodes, settings, compaction.name, plugin]
        self._stage(f"{kind_of(extractor)} rules", inputs, work)

    def language_models(self, targets: Text, monolingual: Text | None) -> None:
        """Those that were not given. The second knows the targets too, and so all their words."""
        if self.plan.features and not self.folder.language_model.exists():
            self._language_model("language model", targets, self.folder.language_model.name)
        if monolingual is not None:
            file = self.folder.second_language_model.name
            self._language_model("second language model", _together(targets, monolingual), file)

    def _language_model(self, name: str, text: Text, file: str) -> None:
        settings = self.plan.settings(LanguageModelSettings)

        def work(part: ModelFolder) -> None:
            with task(f"Estimating the {name}"), scratch_folder(part.path) as scratch:
                estimated = estimate(text, settings, scratch, self.jobs)
                write_probing(estimated, part.path / file, self.jobs)

        self._stage(name, [text, settings], work)

    def cover_order(self, corpus: Corpus, links: Links) -> LearntOrder | None:
        def work(part: ModelFolder) -> None:
            with task("Learning the order of siblings"):
                part.write_order(LearntOrder.of(corpus, links))

        self._stage("order of siblings", [corpus, links], work)
        return self.folder.read_order()

    def tuned_weights(self, decoder: ForestDecoder, dev: Corpus) -> None:
        plan, settings = self.plan, self.plan.settings(TuningSettings)

        def work(part: ModelFolder) -> None:
            tune_into(part, decoder, dev, settings, jobs=self.jobs, seed=plan.seed)

        features = [self._plugin(Kind.FEATURE, name) for name in plan.features]
        model = [checksums(self.folder.path), features, plan.settings(SearchSettings)]
        self._stage("tuned weights", [model, dev, settings, plan.seed], work)

    def _stage(self, name: str, inputs: object, work: Callable[[ModelFolder], object]) -> Path:
        """`work` writes its part of the model, and must depend on nothing but `inputs`."""

        def write(files: Path) -> None:
            (files / "model").mkdir()
            work(ModelFolder(files / "model"))

        files = self.cache.stage(name, inputs, write).files
        self.cache.copy(files / "model", self.folder.path)
        return files

    def _links(self, name: str, inputs: object, work: Callable[[ModelFolder], Links]) -> Links:
        """A stage that also gives links, which later stages need and the model does not."""

        def write(part: ModelFolder) -> None:
            store_links(work(part), part.path.parent)

        return stored_links(self._stage(name, inputs, write))

    def _plugin(self, kind: Kind, name: str) -> object:
        plan = self.plan
        return plugin_input(plan.registry.entry(kind, name), plan.options.get(name, {}), plan.seed)


def store_links(links: Links, files: Path) -> None:
    for name, dtype in _LINK_FILES.items():
        write_array(getattr(links, name), files / name, dtype)


def stored_links(files: Path) -> Links:
    return Links(*(read_array(files / name, dtype) for name, dtype in _LINK_FILES.items()))


def trees_of(parser: Parser, text: Text, jobs: int | None) -> Trees:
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


def _together(first: Text, second: Text) -> Text:
    """The words of both, without their trees."""
    second, sentences = renumbered(second, Numbering.of(first)), GrowingRows()
    for text in (first, second):
        for run in runs(text.offsets):
            some = text.take(np.arange(*run))
            sentences.extend(Ragged(some.ids, some.offsets))
    done = sentences.finished()
    return Text(second.vocabulary, done.values, done.offsets)
