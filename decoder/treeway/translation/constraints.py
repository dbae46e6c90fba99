"""Makes translations repeat the numbers, names and addresses of their source."""

from collections import Counter
from collections.abc import Callable, Sequence

from treeway.corpus.sentence import Sentence
from treeway.search.glossary import Words
from treeway.search.source import Fixed
from treeway.search.translation import Translation

Decode = Callable[[Fixed], list[Translation]]
"""Translates one sentence, with the given words fixed."""


def keeping(
    sentence: Sentence, spans: Sequence[range], fixed: Fixed, decode: Decode
) -> list[Translation]:
    """Translations in which the words of each span stand together and unchanged.

    A fixed word matches no rule, so that *in Boston* would lose its *à*. Hence a span is fixed only
    once the best translation has been seen to spoil it; if that spoils another, all are.
    """
    intact = {span: tuple(sentence.words[span.start : span.stop]) for span in spans}
    wanted = Counter(intact.values())

    def spoilt(translation: Translation) -> Counter[Words]:
        words, sizes = translation.words, set(map(len, wanted))
        runs = (words[at : at + size] for size in sizes for at in range(len(words) - size + 1))
        return wanted - Counter(runs)

    best, *others = decode(fixed)
    for culprits in (spoilt(best), wanted):
        if spoilt(best):
            copies = dict(fixed)
            for span in (span for span in spans if intact[span] in culprits):
                head = next(
                    at for at in span if not sentence.heads or sentence.heads[at] not in span
                )
                copies |= {at: intact[span] if at == head else () for at in span}
            best, *others = decode(copies)
    return [best, *(each for each in others if not spoilt(each))]
