"""Training with `--raw`: from ordinary text to the words that a model learns from."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from treeway.corpus.arrays import Arrays
from treeway.corpus.parallel import Corpus
from treeway.corpus.text import Text
from treeway.errors import TreewayError
from treeway.model.folder import ModelFolder
from treeway.progress import task
from treeway.raw.apostrophes import curls, mended
from treeway.raw.asides import own_pattern
from treeway.raw.conventions import Conventions, RawSettings, has_tokens, learn, lines_of, remember
from treeway.raw.segments import Cutter
from treeway.training.given import Given
from treeway.training.plan import Plan
from treeway.training.reading import Texts
from treeway.translation.tokenisers import ready_tokeniser, tokeniser_state

_CLEAR_LEAD = 20
"""So many more apostrophes of one shape in the development set overrule the corpus."""


def tokenised(texts: Texts, given: Given, plan: Plan, folder: ModelFolder) -> Texts:
    """The texts in the model's words. The folder gets what is needed to get there, and back."""
    corpus, dev, languages = texts.corpus, texts.dev, given.languages or ()
    if not (given.has_links or has_tokens(corpus.target)):
        corpus = Corpus(corpus.source, mended(corpus.target))
    with task("Tokenising"):
        states, cutters = _fitted_cutters(corpus, languages, plan)
        conventions, source, target, cut, placeholder_links = learn(
            corpus, languages, cutters, plan.tokenisers[0]
        )
        if dev is not None:
            conventions = _with_apostrophes_of(dev.target, conventions)
            dev = Corpus(source.read(dev.source), target.read(dev.target))
        monolingual = texts.monolingual and target.read(texts.monolingual)
    if given.has_links:
        _check_same_tokens(corpus, cut)
    folder.write_conventions(conventions)
    folder.write_target_casing(target.casing)
    folder.write_tokeniser_states(*states)
    if plan.settings(RawSettings).remember:
        folder.write_memory(remember(texts.with_held_out or texts.corpus, conventions.target))
    return Texts(cut, dev, monolingual, placeholder_links=placeholder_links)


def _fitted_cutters(
    corpus: Corpus, languages: Sequence[str], plan: Plan
) -> tuple[list[Arrays], list[Cutter]]:
    """For each side, what its tokeniser has learnt, and the cutter with that tokeniser."""
    registry, options, states, cutters = plan.registry, plan.options, [], []
    pattern = own_pattern(plan.settings(RawSettings).pattern)
    sides = corpus.source, corpus.target
    for name, language, text in zip(plan.tokenisers, languages, sides, strict=True):
        states.append(state := tokeniser_state(name, language, lines_of(text), registry, options))
        cutters.append(Cutter(ready_tokeniser(name, language, state, registry, options), pattern))
    return states, cutters


def _with_apostrophes_of(references: Text, conventions: Conventions) -> Conventions:
    """The development set shows what the user wants."""
    if abs(lead := curls(references)) < _CLEAR_LEAD:
        return conventions
    return replace(conventions, target=replace(conventions.target, curly=lead > 0))


def _check_same_tokens(given: Corpus, cut: Corpus) -> None:
    sides = (given.source, cut.source), (given.target, cut.target)
    if not all(np.array_equal(old.offsets, new.offsets) for old, new in sides):
        raise TreewayError(
            "--raw cuts the text into other tokens than the given links count; leave the links "
            "out, or give tokenised text"
        )
