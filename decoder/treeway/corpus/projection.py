"""Phrase structure projected from dependency trees."""

from dataclasses import replace

from treeway.corpus.phrases import PhraseTree, PhraseTrees
from treeway.corpus.projective import lift
from treeway.corpus.sentence import ROOT, Sentence
from treeway.corpus.text import Text
from treeway.errors import TreewayError


def with_phrases(text: Text) -> Text:
    """The text with a phrase tree for each sentence: its own, or else a projected one.

    A word that has dependents projects one phrase, named after its tag (`NOUN` gives `NOUNP`),
    over itself and them. Crossing arcs are lifted first, so every phrase is a span, and the
    returned text has the lifted heads.
    """
    if text.phrases is not None:
        return text
    if text.trees is None:
        raise TreewayError("phrase structure needs trees, as Penn brackets or CoNLL-U")
    text = lift(text)
    return replace(text, phrases=PhraseTrees.from_trees(map(_project, text)))


def _project(sentence: Sentence) -> PhraseTree:
    heads = sentence.heads or ()
    dependents: dict[int, list[int]] = {}
    for word, head in enumerate(heads):
        dependents.setdefault(head, []).append(word)
    top_down = [ROOT]
    for head in top_down:
        top_down.extend(word for word in dependents.get(head, ()) if word in dependents)
    projecting = top_down[:0:-1]
    phrase_of = {ROOT: -1} | {word: len(heads) + rank for rank, word in enumerate(projecting)}
    return PhraseTree(
        (*sentence.tags, *(sentence.tags[word] + "P" for word in projecting)),
        (
            *(phrase_of.get(word, phrase_of[head]) for word, head in enumerate(heads)),
            *(phrase_of[heads[word]] for word in projecting),
        ),
    )
