"""Seeded random trees for property tests."""

from treeway import Sentence


def random_heads(rng, size):
    """Any tree over `size` words, crossing arcs included."""
    order = rng.sample(range(size), size)
    heads = [-1] * size
    for number, word in enumerate(order[1:], 1):
        heads[word] = rng.choice(order[:number])
    return heads


def random_sentence(rng, size, words="abcd"):
    return Sentence(
        rng.choices(words, k=size),
        random_heads(rng, size),
        rng.choices("NV", k=size),
        rng.choices(["mod", "obj"], k=size),
    )


def ancestors(heads, word):
    """`word`, its head, and so on up to the root."""
    chain = []
    while word >= 0:
        chain.append(word)
        word = heads[word]
    return chain


def subtree(heads, top):
    return [word for word in range(len(heads)) if top in ancestors(heads, word)]
