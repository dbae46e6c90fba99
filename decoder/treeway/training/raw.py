"""Training with `--raw`: from ordinary text to the words that a model learns from."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from treeway.corpus.links import Links
from treeway.corpus.parallel import Corpus
from treeway.corpus.text import Text
from treeway.errors import TreewayError
from treeway.model.folder import ModelFolder
from treeway.progress import task
from treeway.raw.apostrophes import curls, mended
from treeway.raw.asides import own_pattern
from treeway.raw.conventions import RawSettings, has_tokens, learn, lines_of, remember
from treeway.raw.segments import Cutter
from treeway.training.plan import Plan
from treeway.translation.tokenisers import fitted, loaded

_CLEAR_LEAD = 20
"""So many more apostrophes of one shape in the development set overrule the corpus."""


def tokenised(
    corpus: Corpus,
    dev: Corpus | None,
    further: Text | None,
    languages: Sequence[str],
    plan: Plan,
    folder: ModelFolder,
    whole: Corpus,
    *,
    linked: bool,
) -> tuple[Corpus, Corpus | None, Text | None, Links]:
    """All three in the model's words, and the links between the corpus's placeholders.

    `further` is monolingual target text. `whole` is the corpus before any pair was held out: all
    of its lines are remembered. `linked` says that the user has links for the corpus.
    """
    settings, plugins = plan.settings(RawSettings), (plan.registry, plan.options)
    if not (linked or has_tokens(corpus.target)):
        corpus = Corpus(corpus.source, mended(corpus.target))
    texts, own = (corpus.source, corpus.target), own_pattern(settings.pattern)
    with task("Tokenising"):
        states, cutters = [], []
        for name, language, text in zip(plan.tokenisers, languages, texts, strict=True):
            states.append(fitted(name, language, lines_of(text), *plugins))
            cutters.append(Cutter(loaded(name, language, states[-1], *plugins), own))
        conventions, source, target, cut, links = learn(
            corpus, languages, cutters, plan.tokenisers[0]
        )
        if dev is not None:
            if abs(lead := curls(dev.target)) >= _CLEAR_LEAD:  # It shows what the user wants.
                writing = replace(conventions.target, curly=lead > 0)
                conventions = replace(conventions, target=writing)
            dev = Corpus(source.read(dev.source), target.read(dev.target))
        further = further and target.read(further)
    sides = zip(texts, (cut.source, cut.target), strict=True)
    if linked and not all(np.array_equal(old.offsets, new.offsets) for old, new in sides):
        raise TreewayError(
            "--raw cuts the text into other tokens than the given links count; leave the links "
            "out, or give tokenised text"
        )
    folder.write_conventions(conventions)
    folder.write_target_casing(target.casing)
    folder.write_tokeniser_states(*states)
    if settings.remember:
        folder.write_memory(remember(whole, conventions.target))
    return cut, dev, further, links
