import random

import pytest

from treeway import Links, TreewayError, symmetrise


def by_definition(forward, reverse, method):
    plain = {"forward": forward, "reverse": reverse, "union": forward | reverse}
    links = plain.get(method, forward & reverse)

    def free_ends(i, j):
        return all(i != a for a, _ in links) + all(j != b for _, b in links)

    size = -1
    while method.startswith("grow") and size != (size := len(links)):
        for i, j in sorted(forward | reverse):
            if free_ends(i, j) and any(abs(i - a) <= 1 and abs(j - b) <= 1 for a, b in links):
                links.add((i, j))
    if "final" in method:
        for i, j in [*sorted(forward), *sorted(reverse)]:
            if free_ends(i, j) >= (2 if method.endswith("and") else 1):
                links.add((i, j))
    return sorted(links)


@pytest.mark.parametrize(
    "method",
    "forward reverse intersection union grow-diag grow-diag-final grow-diag-final-and".split(),
)
def test_each_method_equals_its_definition(method):
    rng = random.Random(0)

    def direction():
        return {(k + rng.randrange(3), k) for k in range(rng.randrange(9)) if rng.random() < 0.8}

    pairs = [(direction(), {(j, i) for i, j in direction()}) for _ in range(200)]
    forward, reverse = map(Links.from_lists, zip(*pairs, strict=True))
    assert list(symmetrise(forward, reverse, method)) == [by_definition(*p, method) for p in pairs]


def test_the_methods_differ_as_they_should():
    forward = Links.from_lists([[(0, 0), (0, 1), (3, 3), (0, 5)]])
    reverse = Links.from_lists([[(0, 0)]])
    assert symmetrise(forward, reverse, "grow-diag")[0] == [(0, 0), (0, 1)]
    assert symmetrise(forward, reverse, "grow-diag-final-and")[0] == [(0, 0), (0, 1), (3, 3)]
    assert symmetrise(forward, reverse, "grow-diag-final")[0] == forward[0]


@pytest.mark.parametrize("pairs", [[], [[], []]])
def test_no_links_give_no_links(pairs):
    links = Links.from_lists(pairs)
    assert list(symmetrise(links, links, "grow-diag-final")) == pairs


def test_mistakes_are_named():
    one, two = Links.from_lists([[]]), Links.from_lists([[], []])
    with pytest.raises(TreewayError, match="for 1 pairs but the reverse links for 2"):
        symmetrise(one, two, "union")
    with pytest.raises(TreewayError, match="choose from forward"):
        symmetrise(one, one, "gdfa")
