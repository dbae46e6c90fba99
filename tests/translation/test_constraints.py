from treeway import Sentence, Translation
from treeway.translation.constraints import keeping

SOURCE = Sentence("Ada Green has 2".split(), [1, 2, -1, 2])
SPANS = [range(0, 2), range(3, 4)]


def kept(*answers):
    """What comes of a decoder that gives these lists in turn, and what it was told to fix."""
    asked = []

    def decode(fixed):
        asked.append(fixed)
        return [Translation(tuple(text.split())) for text in answers[len(asked) - 1]]

    return [each.text for each in keeping(SOURCE, SPANS, {}, decode)], asked


def test_nothing_is_fixed_while_the_best_keeps_all():
    assert kept(["Ada Green a 2", "Ada Green a deux", "Ada a 2"]) == (["Ada Green a 2"], [{}])


def test_a_reordered_name_is_fixed_at_its_head_and_then_all_if_need_be():
    name = {0: (), 1: ("Ada", "Green")}
    found, asked = kept(["Green Ada a 2"], ["Ada Green a deux"], ["Ada Green a 2"])
    assert (found, asked) == (["Ada Green a 2"], [{}, name, {**name, 3: ("2",)}])
