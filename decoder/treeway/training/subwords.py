"""Training with subwords: from aligned words to aligned pieces, and a second alignment."""

from dataclasses import replace

import numpy as np

from treeway.corpus.links import Links
from treeway.corpus.parallel import Corpus
from treeway.progress import report, task
from treeway.raw.asides import STAND_INS
from treeway.raw.linking import pinned
from treeway.subwords.pieces import Pieces
from treeway.subwords.splitters import SPLITTERS, SubwordSettings, counts_of
from treeway.training.pairs import AlignedPairs, usable_pairs
from treeway.training.plan import Plan
from treeway.training.reading import Texts
from treeway.training.stages import Stages


def in_pieces(pairs: AlignedPairs, texts: Texts, plan: Plan) -> tuple[AlignedPairs, Texts]:
    """With the target words cut, but for the development set's: it is scored by words."""
    settings, words, targets = plan.settings(SubwordSettings), pairs.corpus, texts.corpus.target
    with task("Cutting the target words"):
        split = SPLITTERS[settings.target](counts_of(targets), settings)
        pieces = Pieces.of(targets.vocabulary, split)
        corpus = Corpus(words.source, pieces.text(words.target))
        links = pieces.links(pairs.links, words)
        if monolingual := texts.monolingual:
            monolingual = Pieces.of(monolingual.vocabulary, split).text(monolingual)
    report(f"Cut {len(targets.vocabulary):,} target words into {len(pieces.vocabulary):,} pieces")
    every_pair = Corpus(texts.corpus.source, pieces.text(targets))
    pairs = usable_pairs(corpus, links, None, announce=True)
    return pairs, replace(texts, corpus=every_pair, monolingual=monolingual)


def with_second_links(pairs: AlignedPairs, stages: Stages) -> AlignedPairs:
    """The pairs that rules are extracted from: each twice, if the plan aligns them a second time.

    Pieces with their words' links make rules that write whole words. With links of their own,
    they make rules for stems and suffixes.
    """
    if not (second := stages.plan.second_alignment()):
        return pairs
    corpus, links, _ = pairs
    stand_ins = list(map(corpus.target.vocabulary.get, STAND_INS))
    sure = links.where(np.isin(corpus.target.ids[links.tokens(corpus)[1]], stand_ins))
    own = pinned(replace(stages, plan=second).second_links(corpus), sure, corpus)
    twice = corpus.take(np.tile(np.arange(len(corpus)), 2))
    return AlignedPairs(twice, Links.concatenate([links, own]), None)
