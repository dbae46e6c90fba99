"""Generated English-French pairs with trees on both sides, whose true links are known."""

import random
from collections.abc import Iterable, Iterator, Mapping, Sequence

from treeway.corpus.links import Link
from treeway.corpus.parallel import Corpus, Pair
from treeway.corpus.sentence import Sentence

NOUNS = {"cat": "chat", "dog": "chien", "bird": "oiseau", "horse": "cheval", "fish": "poisson"}
ADJECTIVES = {"red": "rouge", "black": "noir", "sad": "triste", "slow": "lent"}
VERBS = {"sees": "voit", "follows": "suit", "hears": "entend", "likes": "aime"}
FRENCH = NOUNS | ADJECTIVES | VERBS


def toy_pairs(count: int, seed: int = 0) -> Iterator[tuple[list[Link], Pair]]:
    """Each pair after its links. French adjectives follow their nouns."""
    rng = random.Random(seed)
    for _ in range(count):
        verb = rng.choice(list(VERBS))
        heads: dict[str, str] = {}
        english: list[str] = []
        french: list[str] = []
        nouns = rng.sample(list(NOUNS), rng.randint(1, 2))
        for noun, adjective in zip(nouns, rng.sample(list(ADJECTIVES), 2), strict=False):
            phrase = [adjective, noun] if rng.random() < 0.5 else [noun]
            heads |= {noun: verb, adjective: noun}
            then = [] if english else [verb]
            english += phrase + then
            french += phrase[::-1] + then
        links = [(i, french.index(word)) for i, word in enumerate(english)]
        yield links, Pair(_sentence(english, heads, {}), _sentence(french, heads, FRENCH))


def toy_corpus(count: int, seed: int = 0) -> Corpus:
    return Corpus.from_pairs(pair for _, pair in toy_pairs(count, seed))


def share_found(links: Iterable[Sequence[Link]], count: int, seed: int = 0) -> float:
    """Dice's coefficient of the links and the true ones of `toy_corpus(count, seed)`."""
    pairs = list(zip(links, (true for true, _ in toy_pairs(count, seed)), strict=True))
    shared = sum(len(set(found) & set(true)) for found, true in pairs)
    return 2 * shared / sum(len(found) + len(true) for found, true in pairs)


def chain(words: Sequence[str]) -> Sentence:
    """A sentence in which each word depends on the one before."""
    return Sentence(words, range(-1, len(words) - 1), ["X"] * len(words), ["dep"] * len(words))


def random_sentence(rng: random.Random, size: int, words: Sequence[str] = "abcd") -> Sentence:
    return Sentence(
        rng.choices(words, k=size),
        random_heads(rng, size),
        rng.choices("NV", k=size),
        rng.choices(["mod", "obj"], k=size),
    )


def random_heads(rng: random.Random, size: int) -> list[int]:
    """Any tree over `size` words, crossing arcs included."""
    order = rng.sample(range(size), size)
    heads = [-1] * size
    for number, word in enumerate(order[1:], 1):
        heads[word] = rng.choice(order[:number])
    return heads


def _sentence(words: list[str], heads: Mapping[str, str], spelling: Mapping[str, str]) -> Sentence:
    tags = ["NOUN" if w in NOUNS else "VERB" if w in VERBS else "ADJ" for w in words]
    return Sentence(
        [spelling.get(word, word) for word in words],
        [words.index(heads[word]) if word in heads else -1 for word in words],
        tags,
        [{"NOUN": "arg", "VERB": "root", "ADJ": "amod"}[tag] for tag in tags],
    )
