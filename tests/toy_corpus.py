"""Generated English-French pairs with trees on both sides, whose true links are known."""

import random

from treeway import Corpus, Sentence

NOUNS = {"cat": "chat", "dog": "chien", "bird": "oiseau", "horse": "cheval", "fish": "poisson"}
ADJECTIVES = {"red": "rouge", "black": "noir", "sad": "triste", "slow": "lent"}
VERBS = {"sees": "voit", "follows": "suit", "hears": "entend", "likes": "aime"}
FRENCH = NOUNS | ADJECTIVES | VERBS


def toy_pairs(count, seed=0):
    """Each pair after its links. French adjectives follow their nouns."""
    rng = random.Random(seed)
    for _ in range(count):
        verb = rng.choice(list(VERBS))
        heads, english, french = {verb: None}, [], []
        nouns = rng.sample(list(NOUNS), rng.randint(1, 2))
        for noun, adjective in zip(nouns, rng.sample(list(ADJECTIVES), 2), strict=False):
            phrase = [adjective, noun] if rng.random() < 0.5 else [noun]
            heads |= {noun: verb, adjective: noun}
            then = [] if english else [verb]
            english += phrase + then
            french += phrase[::-1] + then
        links = [(i, french.index(word)) for i, word in enumerate(english)]
        yield links, (_sentence(english, heads, {}), _sentence(french, heads, FRENCH))


def toy_corpus(count, seed=0):
    return Corpus.from_pairs(pair for _, pair in toy_pairs(count, seed))


def share_found(links, count, seed=0):
    """Dice's coefficient of the links and the true ones of `toy_corpus(count, seed)`."""
    truth = [true for true, _ in toy_pairs(count, seed)]
    shared = sum(len(set(found) & set(true)) for found, true in zip(links, truth, strict=True))
    return 2 * shared / (sum(map(len, links)) + sum(map(len, truth)))


def _sentence(words, heads, spelling):
    tags = ["NOUN" if w in NOUNS else "VERB" if w in VERBS else "ADJ" for w in words]
    return Sentence(
        [spelling.get(word, word) for word in words],
        [-1 if heads[word] is None else words.index(heads[word]) for word in words],
        tags,
        [{"NOUN": "arg", "VERB": "root", "ADJ": "amod"}[tag] for tag in tags],
    )
