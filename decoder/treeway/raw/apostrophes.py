"""The apostrophes of training targets: their shape, and blanks that do not belong beside them."""

import re

from treeway.corpus.sentence import Sentence, line_of
from treeway.corpus.text import Text
from treeway.progress import notice

_LOOSE = re.compile(r"(?<=[^\W\d_]) (?:([’´]) |('))(?=[^\W\d_])")
_WORDS_A_LOOSE_ONE = 100
"""A lone ’ among so many words, or fewer, is common."""


def curls(text: Text) -> int:
    """How many more apostrophes are ’ than '."""
    return int(text.word_counts() @ [word.count("’") - word.count("'") for word in text.vocabulary])


def mended(text: Text) -> Text:
    """Ordinary text, with *utt ’ awi* and *utt 'awi* as one word if the first kind is common.

    A tokeniser that took the letter for a quote leaves such text. No writer does.
    """
    apart = text.vocabulary.get("’")
    if apart < 0 or text.word_counts()[apart] * _WORDS_A_LOOSE_ONE < len(text.ids):
        return text
    notice("many target words have blanks around an apostrophe; they are read without those")
    lines = (_LOOSE.sub(lambda loose: "'" if loose[2] else "’", line_of(each)) for each in text)
    return Text.from_sentences(Sentence(line.split(), _line=line) for line in lines)
