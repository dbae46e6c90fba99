"""Trains the network, by a sampled softmax that is taught to need no normalising."""

from collections.abc import Iterator, Mapping

import numpy as np

import treeway
from treeway_plugins.features.network import contexts
from treeway_plugins.features.network.bags import descend, embed
from treeway_plugins.features.network.contexts import CENTRE, JUMPS, NOTHING, SLOTS, VIEWS, Array

WIDTH, HIDDEN, OUTPUT = 32, 288, 128
NORMALISING = 0.1
"""The weight of (log Z)^2 in the loss."""
DROPOUT = 0.1
UNIFORM_SAMPLES = 64
LAYER_RATE = 0.0015
EMBEDDING_RATES = {"inputs": 0.04, "shortcuts": 0.2, "outputs": 0.045}
MIN_BATCH, MAX_BATCH = 64, 256
ENOUGH_STEPS = 1000
"""A small corpus gets smaller batches, since a network needs many steps however few its words."""
CHUNK_TOKENS = 50_000
MAX_FERTILITY = 4


def train(
    corpus: treeway.Corpus, links: treeway.Links, epochs: float, max_examples: int
) -> dict[str, Array]:
    """An epoch shows each target word once, in one of the views."""
    source, target, rng = corpus.source, corpus.target, np.random.default_rng(0)
    source_words = contexts.word_rows(source.vocabulary, source.ids, contexts.SHARED_ROWS)
    first_target_row = max(source_words.max(), contexts.SHARED_ROWS + contexts.ENDINGS) + 1
    target_words = contexts.word_rows(target.vocabulary, target.ids, first_target_row)
    rows = max(target_words.max(), first_target_row + contexts.ENDINGS) + 1
    layers = initial_layers(rows, rng)
    counts = np.bincount(target.ids, minlength=len(target_words)) + 1
    layers["outputs"][target_words[:, 0], -1] = np.log(counts / counts.sum())

    learner, negatives = Learner(layers, target_words, rng), _Negatives(corpus, links)
    total, seen = min(epochs * len(target.ids), max_examples), 0
    size = int(np.clip(total // ENOUGH_STEPS, MIN_BATCH, MAX_BATCH))
    for pairs in _chunks(corpus, rng):
        chunk = corpus.take(pairs)
        for view, bags, words, affiliations, auxiliaries in _batches(
            chunk, links.take(pairs), source_words, target_words, size, rng
        ):
            learner.learning_rate = max(min(1.0, 2 * (1 - seen / total)), 0)
            wrong = negatives.draw(chunk.source.ids[affiliations], rng)
            learner.step(view, bags, words, wrong, auxiliaries)
            seen += len(words)
        if seen >= total:
            break
    # Only source rows have shortcuts, and only target rows outputs; row 0 of each stays unread.
    layers["shortcuts"] = layers["shortcuts"][:first_target_row]
    layers["outputs"] = layers["outputs"][first_target_row - 1 :]
    return layers | {"source-words": source_words, "target-words": target_words}


class _Negatives:
    """The words that each source word is linked to anywhere: the mistakes worth learning from."""

    def __init__(self, corpus: treeway.Corpus, links: treeway.Links) -> None:
        sources, targets = links.tokens(corpus)
        pairs = corpus.source.ids[sources].astype(np.int64) << 32 | corpus.target.ids[targets]
        pairs = np.unique(pairs)
        self._words = np.append(pairs & 0xFFFFFFFF, 0)
        self._firsts = np.searchsorted(pairs >> 32, np.arange(len(corpus.source.vocabulary) + 1))

    def draw(self, words: Array, rng: np.random.Generator) -> Array:
        firsts, ends = self._firsts[words], self._firsts[words + 1]
        return self._words.take(rng.integers(firsts, np.maximum(ends, firsts + 1)))


def _chunks(corpus: treeway.Corpus, rng: np.random.Generator) -> Iterator[Array]:
    """Pair numbers, in a new order each epoch, for ever."""
    while True:
        yield from np.array_split(
            rng.permutation(len(corpus)), 1 + len(corpus.target.ids) // CHUNK_TOKENS
        )


def _batches(
    chunk: treeway.Corpus,
    links: treeway.Links,
    source_words: Array,
    target_words: Array,
    size: int,
    rng: np.random.Generator,
) -> Iterator[tuple[str, dict[str, Array], Array, Array, Array]]:
    """A view, its groups of bags, and each example's word, affiliation and auxiliary target.

    The last is the affiliation's number of links, or the jump to a word that the view does not see.
    """
    text, trees = chunk.source, chunk.source.trees
    none = np.zeros(len(text.ids), np.int32)
    tree = (trees.heads, trees.tags, trees.relations) if trees else (none - 1, none, none)
    source = contexts.SourceSide(source_words[text.ids], text.offsets, *tree)
    sources, targets = links.tokens(chunk)
    linked = np.full(len(chunk.target.ids), -1)
    linked[targets] = sources
    affiliations = contexts.affiliations_of(linked, chunk.target.offsets, text.offsets[:-1])
    target = contexts.TargetSide(target_words[chunk.target.ids], chunk.target.offsets, affiliations)
    source_slots = source.slots()
    groups = {"left": target.neighbours(-1), "right": target.neighbours(1)}
    groups["family"] = target.family(source, shared=False)
    auxiliaries = {
        "left": target.jumps(1),
        "right": target.jumps(-1),
        "around": np.full(len(linked), -1),
    }

    # A source word without a link is an example of the first view, with no word to predict.
    fertility = np.bincount(linked[linked >= 0], minlength=len(text.ids))
    unlinked = np.flatnonzero(fertility == 0)
    firsts = np.unique(linked, return_index=True)[1]
    auxiliaries["word"] = np.concatenate([np.full(len(linked), -1), fertility[unlinked]])
    auxiliaries["word"][firsts] = fertility[affiliations[firsts]].clip(max=MAX_FERTILITY)
    words = np.concatenate([chunk.target.ids, np.full(len(unlinked), -1)])
    affiliations = np.concatenate([affiliations, unlinked])

    order = rng.permutation(len(words))
    for number, start in enumerate(range(0, len(order), size), int(rng.integers(len(VIEWS)))):
        view, batch = list(VIEWS)[number % len(VIEWS)], order[start : start + size]
        if view != "word":
            batch = batch[batch < len(linked)]
        bags = {group: groups[group][batch] for group in VIEWS[view][1:]}
        if len(batch):
            bags["source"] = source_slots[affiliations[batch]]
            yield view, bags, words[batch], affiliations[batch], auxiliaries[view][batch]


def layer_shapes(rows: int) -> dict[str, tuple[int, ...]]:
    """`shortcuts` lead from the affiliation straight to the output: rare words are learnt sooner.

    Each view has its own bias, and a small softmax for its auxiliary target.
    """
    return {
        **{"inputs": (rows, WIDTH), "shortcuts": (rows, OUTPUT), "outputs": (rows, OUTPUT)},
        **{group: (slots * WIDTH, HIDDEN) for group, slots in SLOTS.items()},
        **{f"{view}-bias": (HIDDEN,) for view in VIEWS},
        **{f"{view}-aside": (OUTPUT, JUMPS) for view in VIEWS},
        "top": (HIDDEN, OUTPUT),
    }


def initial_layers(rows: int, rng: np.random.Generator) -> dict[str, Array]:
    spreads = {"inputs": 0.1, "shortcuts": 0.35, "top": HIDDEN**-0.5} | dict.fromkeys(SLOTS, 0.05)
    return {
        name: rng.standard_normal(shape, np.float32) * np.float32(spreads.get(name, 0))
        for name, shape in layer_shapes(rows).items()
    }


def summary(layers: Mapping[str, Array], hidden: Array, shortcuts: Array) -> Array:
    """The vector that words are compared with, from the rectified layer and the shortcuts."""
    vectors: Array = hidden @ layers["top"] + shortcuts
    vectors[:, -1] = 1  # So the last column of an output embedding is the word's bias.
    return vectors


def log_softmax(scores: Array) -> Array:
    scores = scores - scores.max(axis=1, keepdims=True)
    return scores - np.log(np.exp(scores).sum(axis=1, keepdims=True))  # type: ignore[no-any-return]


class Learner:
    """Changes `layers` in place. `words` has the embedding rows of each target word."""

    def __init__(self, layers: dict[str, Array], words: Array, rng: np.random.Generator) -> None:
        self.layers, self.words, self.rng = layers, words, rng
        self.learning_rate = 1.0
        """As a share of each layer's own."""
        self._squares = {
            name: np.full(len(layers[name]), 1e-3, np.float32) for name in EMBEDDING_RATES
        }
        self._moments: dict[str, tuple[Array, Array]] = {}
        self._steps: dict[str, int] = {}
        self._batches, self._sampled = 1, np.full(len(words), UNIFORM_SAMPLES / len(words))

    def step(
        self, view: str, bags: dict[str, Array], words: Array, negatives: Array, auxiliaries: Array
    ) -> None:
        """Learn to predict `words` rather than `negatives`, and `auxiliaries`; -1 for none."""
        layers = self.layers
        for own in bags.values():
            own[self.rng.random(own.shape, np.float32) < DROPOUT] = NOTHING
        inputs = {group: embed(layers["inputs"], own) for group, own in bags.items()}
        hidden = sum((inputs[group] @ layers[group] for group in bags), layers[f"{view}-bias"])
        np.maximum(hidden, 0, out=hidden)
        centres = bags["source"][:, CENTRE, None].copy()
        vectors = summary(layers, hidden, embed(layers["shortcuts"], centres))

        gradients = self._learn_words(vectors, words, negatives)
        gradients += self._learn_auxiliaries(f"{view}-aside", vectors, auxiliaries)
        gradients[:, -1] = 0
        self._descend("shortcuts", centres, gradients)
        hidden_gradients = (gradients @ layers["top"].T) * (hidden > 0)
        self._adam("top", hidden.T @ gradients)
        self._adam(f"{view}-bias", hidden_gradients.sum(axis=0))
        for group, own in bags.items():
            self._descend("inputs", own, hidden_gradients @ layers[group].T)
            self._adam(group, inputs[group].T @ hidden_gradients)

    def _learn_words(self, vectors: Array, words: Array, negatives: Array) -> Array:
        """The softmax runs over the batch's own words and a few more, each standing for others."""
        rows = np.flatnonzero(words >= 0)
        uniform = self.rng.integers(len(self.words), size=UNIFORM_SAMPLES)
        sample, places = np.unique(
            np.concatenate([words[rows], negatives[rows], uniform]), return_inverse=True
        )
        right, wrong = places[: len(rows)], places[len(rows) : 2 * len(rows)]
        self._batches += 1
        self._sampled[sample] += 1
        stands_for = np.log(self._batches / self._sampled[sample].clip(max=self._batches))

        bags = self.words[sample][:, None, :]
        outputs = embed(self.layers["outputs"], bags)
        plain = vectors @ outputs.T
        scores = plain + stands_for.astype(np.float32)
        scores[rows, wrong], scores[rows, right] = plain[rows, wrong], plain[rows, right]
        top = scores.max(axis=1, keepdims=True)
        gradients = np.exp((scores - top).clip(min=-30))
        totals = gradients.sum(axis=1, keepdims=True)
        gradients *= (1 + 2 * NORMALISING * (top + np.log(totals))) / totals * (words >= 0)[:, None]
        gradients[rows, right] -= 1
        self._descend("outputs", bags, gradients.T @ vectors)
        return gradients @ outputs  # type: ignore[no-any-return]

    def _learn_auxiliaries(self, name: str, vectors: Array, auxiliaries: Array) -> Array:
        rows = np.flatnonzero(auxiliaries >= 0)
        gradients = np.exp(log_softmax(vectors @ self.layers[name]).clip(min=-30))
        gradients *= (auxiliaries >= 0)[:, None]
        gradients[rows, auxiliaries[rows]] -= 1
        self._adam(name, vectors.T @ gradients)
        return gradients @ self.layers[name].T  # type: ignore[no-any-return]

    def _descend(self, name: str, bags: Array, gradients: Array) -> None:
        table = self.layers[name]
        slots = gradients.reshape(*bags.shape[:2], -1)
        sizes = np.einsum("csw,csw->cs", slots, slots) / np.float32(table.shape[1])
        rate = EMBEDDING_RATES[name] * self.learning_rate
        descend(table, self._squares[name], bags, gradients, sizes, rate)

    def _adam(self, name: str, gradient: Array) -> None:
        """With one second moment a column, which is much cheaper than one a weight."""
        if name not in self._moments:
            self._moments[name] = np.zeros_like(gradient), np.zeros(gradient.shape[-1], np.float32)
        mean, square = self._moments[name]
        steps = self._steps[name] = self._steps.get(name, 0) + 1
        rows = np.atleast_2d(gradient)
        square += (np.einsum("ij,ij->j", rows, rows) / len(rows) - square) * max(0.01, 1 / steps)
        gradient *= (0.2 * LAYER_RATE * self.learning_rate) / (np.sqrt(square) + 1e-3)
        mean *= 0.8
        mean += gradient
        self.layers[name] -= mean
