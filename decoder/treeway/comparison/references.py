"""What systems are scored against, read and checked before any training."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from treeway.comparison.experiment import Experiment, Sentences, TestSet
from treeway.corpus.arrays import Indices
from treeway.corpus.links import Links
from treeway.corpus.parallel import Corpus
from treeway.corpus.sentence import Sentence
from treeway.errors import TreewayError
from treeway.formats.links import GoldLinks, read_gold_links, read_links
from treeway.formats.sentences import check_same_length, read_corpus, read_sentences, text_name
from treeway.metrics.texts import lines_of, read_scored, report_missing
from treeway.metrics.tokenisers import choose_tokenizer
from treeway.model.systems import SYSTEMS
from treeway.training.cache import Cache
from treeway.training.stages import stored_links
from treeway.translation.translator import MAX_WORDS


@dataclass(frozen=True)
class Texts:
    """Those of one test set."""

    sources: list[str]
    references: list[list[str]]
    outputs: dict[str, list[list[str]]]
    """For each system, the translations of each seed."""
    tokenize: str = "none"
    sentence_scores: dict[str, list[float]] = field(default_factory=dict)
    """For each system, the chrF of each translation of its first seed. Scoring fills it."""


def read_texts(experiment: Experiment, test: TestSet) -> Texts:
    """With the outputs that are given."""

    def paired(text: Sentences, name: str, references: bool = False) -> list[list[str]]:
        columns = read_scored(text, name, experiment.encoding, references=references).columns
        check_same_length(test.source_name, len(sources), text_name(text, name), len(columns[0]))
        return columns

    _check_source(experiment, test)
    if not (sources := lines_of(test.source, test.source_name, experiment.encoding)):
        raise TreewayError(f"{test.source_name} is empty, so there is nothing to score")
    outputs = {
        system.name: paired(system.outputs[test.name], f"the output of {system.name!r}")
        for system in experiment.systems
        if system.outputs
    }
    references = [
        column
        for text in test.references
        for column in paired(text, f"a reference of {test.name!r}", references=True)
    ]
    report_missing(references)
    lines = [line for one in references for line in one if line]
    tokenize = experiment.tokenize or choose_tokenizer(lines, raw=experiment.is_raw)
    return Texts(sources, references, outputs, tokenize)


def _check_source(experiment: Experiment, test: TestSet) -> None:
    """Refuse now what would otherwise be refused only after training."""
    if not (trained := [system for system in experiment.systems if system.trainings]):
        return
    sentences: Iterable[Sentence]
    if isinstance(test.source, Path):
        sentences = read_sentences(test.source, experiment.encoding, max_words=MAX_WORDS)
    else:
        sentences = test.source
        if (longest := max(sentences.lengths, default=0)) > MAX_WORDS:
            raise TreewayError(
                f"{test.source_name} has a sentence of {longest:,} words, over the limit of "
                f"{MAX_WORDS:,}; split it"
            )
    # A sum, and not `any`, so that the whole file is read and checked.
    if not sum(sentence.heads is None for sentence in sentences if sentence.words):
        return
    for system in trained:
        training = system.trainings[0]
        kind = SYSTEMS.get(training.get("system", "auto"))
        has_phrases = kind is None or "phrase" in kind.extractors or training.get("extractor")
        if not has_phrases and not training.get("parser"):
            raise TreewayError(
                f"{test.source_name} is plain text, but the system {system.name!r} translates "
                "trees; give it as CoNLL-U, or give the system a parser"
            )


@dataclass(frozen=True)
class Gold:
    """Gold links, and the last training pairs, which they belong to."""

    links: GoldLinks
    pairs: Corpus
    training_pairs: int

    def last(self, links: Links) -> Links:
        return links.take(_last(self.links, len(links)))

    def fits(self, corpus: Corpus) -> bool:
        """Its last pairs may have other words than the gold's, such as lemmas, but as many."""
        count = len(self.pairs)
        sides = ((corpus.source, self.pairs.source), (corpus.target, self.pairs.target))
        return all(np.array_equal(own.lengths[-count:], gold.lengths) for own, gold in sides)

    def links_of(self, training: Mapping[str, Any], aligned: Path) -> Links | None:
        """None for a system that has no links, or that links other pairs or other tokens."""
        if aligned.exists():
            links = stored_links(aligned)
        elif isinstance(given := training.get("links"), Links):
            links = given
        elif given:
            conventions = {key: getattr(given, key, False) for key in ("from_one", "target_first")}
            links = read_links(given, None, training["encoding"], **conventions)
        else:
            return None
        if len(links) != self.training_pairs or training.get("raw"):
            return None
        return None if self.last(links).first_out_of_range(self.pairs) else self.last(links)


def read_gold(experiment: Experiment, cache: Cache) -> Gold | None:
    if (path := experiment.gold) is None:
        return None
    if not experiment.train:
        raise TreewayError("gold links are for training pairs, so [data] needs train")
    gold = read_gold_links(path, experiment.encoding)

    def check(folder: Path) -> None:
        source, target, *_ = *experiment.train, None
        corpus = read_corpus(source, target, experiment.encoding, surface_target=True)
        if not len(gold.possible.source) or len(gold.sure) > len(corpus):
            raise TreewayError(
                f"{path} has {len(gold.possible.source):,} links in {len(gold.sure):,} lines; it "
                f"must hold links for all the {len(corpus):,} training pairs, or for the last ones"
            )
        pairs = corpus.take(_last(gold, len(corpus)))
        if outside := gold.possible.first_out_of_range(pairs):
            number, (i, j) = outside
            raise TreewayError(
                f"{path}, line {number + 1}: the link {i}-{j} points outside its pair; gold links "
                "count from 0, and belong to the last of the training pairs"
            )
        words = [[list(side.words) for side in pair] for pair in pairs]
        (folder / "pairs.json").write_text(json.dumps([len(corpus), words]), "utf-8")

    stage = cache.stage("gold", [path, experiment.train, experiment.encoding], check, quiet=True)
    size, words = json.loads((stage.files / "pairs.json").read_bytes())
    return Gold(gold, Corpus.from_pairs((Sentence(e), Sentence(f)) for e, f in words), size)


def _last(gold: GoldLinks, pairs: int) -> Indices:
    return np.arange(pairs - len(gold.sure), pairs)
