from types import SimpleNamespace

from treeway import Translation, Translator
from treeway.translation.constraints import Constraints
from treeway.translation.preprocessing import Prepared, Preprocessor

SOURCE = Prepared("Ada Green has 2".split(), [1, 2, -1, 2])


class WithSpans(Preprocessor):
    def constraints(self, sentence, glossary):
        return [Constraints(sentence, {}, [range(0, 2), range(3, 4)])]


def kept(*answers):
    """What comes of a decoder that gives these lists in turn, and what it was told to fix."""
    asked = []

    def decode_each(requests, k, describe, linked):
        asked.extend(fixed for _, fixed in requests)
        return [[Translation(tuple(text.split())) for text in answers[len(asked) - 1]]]

    translator = Translator(SimpleNamespace(decode_each=decode_each), _preprocessor=WithSpans())
    return [each.text for each in translator.nbest(SOURCE, 3)], asked


def test_nothing_is_fixed_while_the_best_keeps_all():
    assert kept(["Ada Green a 2", "Ada Green a deux", "Ada a 2"]) == (["Ada Green a 2"], [{}])


def test_a_reordered_name_is_fixed_at_its_head_and_then_all_if_need_be():
    name = {0: (), 1: ("Ada", "Green")}
    found, asked = kept(["Green Ada a 2"], ["Ada Green a deux"], ["Ada Green a 2"])
    assert (found, asked) == (["Ada Green a 2"], [{}, name, {**name, 3: ("2",)}])
