"""Finds the head of each phrase, which turns a phrase tree into a dependency tree.

There is no table for any one treebank. Labels are sorted into broad categories by the spellings
that treebanks share, and a phrase is headed by a child of its own category if it has one. The
choice depends on nothing outside the phrase, so training and translation agree on it.
"""

import re
from collections.abc import Collection, Sequence
from enum import IntEnum
from functools import lru_cache

from treeway.corpus.phrases import PhraseTree
from treeway.corpus.sentence import ROOT, Sentence


class Category(IntEnum):
    """Where no child has the category of its phrase, the earliest of these heads it."""

    VERB = 0
    CLAUSE = 1
    NOUN = 2
    ADJECTIVE = 3
    ADPOSITION = 4
    ADVERB = 5
    OTHER = 6
    PUNCTUATION = 7


# The first pattern that matches the start of a label decides. `WH` and `GRUP.` are prefixes.
_SPELLINGS = {
    Category.OTHER: r"SYM|SCONJ|NUM|PUNC|PART|POS$|PRP\$",
    Category.ADPOSITION: r"PP$|P$|P\+|PREP|ADP|APP[RO]|IN$|TO$|SP$",
    Category.VERB: r"V|MD$|AUX",
    Category.CLAUSE: r"S|IP$|CP$|CS$|FRAG|ROOT|TOP",
    Category.NOUN: r"N|PRP|PRO|PN|PPER|WP$",
    Category.ADVERB: r"ADV|AVP|AD$|W?RB",
    Category.ADJECTIVE: r"ADJ|AP?$|JJ",
}


def headed_sentence(
    words: Sequence[str], tree: PhraseTree, marked: Collection[int] = ()
) -> Sentence:
    """A sentence with both kinds of tree. `marked` are nodes that the treebank calls heads.

    A word's relation names the phrase that it attaches in and the largest node that it heads:
    `S/NP` for a subject, `VP/NP` for an object.
    """
    categories = [_category(label) for label in tree.labels]
    for position, word in enumerate(words):
        if categories[position] is Category.OTHER and not any(map(str.isalnum, word)):
            categories[position] = Category.PUNCTUATION
    heads, relations = [ROOT] * len(words), ["root"] * len(words)
    head_words = list(range(len(words)))
    for phrase, children in enumerate(tree.children()[len(words) :], len(words)):
        candidates = [child for child in children if child in marked] or children
        head = _head_child(categories[phrase], candidates, categories, len(words))
        head_words.append(head_words[head])
        if categories[phrase] is Category.OTHER:
            categories[phrase] = categories[head]
        for child in children:
            if child != head:
                heads[head_words[child]] = head_words[head]
                relations[head_words[child]] = f"{tree.labels[phrase]}/{tree.labels[child]}"
    return Sentence(words, tuple(heads), tree.labels[: len(words)], tuple(relations), tree)


@lru_cache(maxsize=4096)
def _category(label: str) -> Category:
    stem = re.sub(r"^(WH|GRUP\.)(?=.)", "", label.upper())
    matches = (category for category, start in _SPELLINGS.items() if re.match(start, stem))
    return next(matches, Category.OTHER)


def _head_child(
    own: Category, children: list[int], categories: list[Category], word_count: int
) -> int:
    """Words go before phrases, and the first wins; but a run of nouns ends in its head."""
    present = {categories[child] for child in children}
    wanted = (
        own if own in present and own not in (Category.CLAUSE, Category.OTHER) else min(present)
    )
    equals = [child for child in children if categories[child] is wanted]
    head = next((child for child in equals if child < word_count), equals[0])
    while wanted is Category.NOUN and head + 1 < word_count and head + 1 in equals:
        head += 1
    return head
