"""Proper names, which a translation repeats."""

from collections import Counter
from collections.abc import Container, Iterable

from treeway.raw.casing import Truecaser, Words, has_capital
from treeway.raw.segments import HYPHEN


def learn_names(pairs: Iterable[tuple[Words, Words]]) -> list[str]:
    """The words with a capital that most translations repeat: *Boston*, but not *London*."""
    margin: Counter[str] = Counter()
    for source, target in pairs:
        for word in filter(has_capital, source):
            margin[word] += 1 if word in target else -1
    return sorted(word for word, votes in margin.items() if votes > 0)


def name_spans(words: Words, names: Container[str], casing: Truecaser) -> list[range]:
    """The names among truecased words.

    A word with a capital is a name if it is one of `names` or was never seen. So is a common word
    that has a capital after a name or a title, as in *John Brown* and *Mrs. White*. Neighbouring
    names are one.
    """
    spans: list[range] = []
    after_name = after_title = False
    for position, word in enumerate(words):
        following = words[position + 1 : position + 2]
        if word == HYPHEN and after_name and any(map(has_capital, following)):
            continue  # As in Jean-Paul.
        name = has_capital(word) and (
            word in names
            or not casing.knows(word)
            or ((after_name or after_title) and not has_capital(casing.usual(word)))
        )
        if name and after_name:
            spans[-1] = range(spans[-1].start, position + 1)
        elif name:
            spans.append(range(position, position + 1))
        after_name, after_title = name, has_capital(word) and word.endswith(".")
    return spans
