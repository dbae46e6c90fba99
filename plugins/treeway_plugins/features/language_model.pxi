"""Scores translations with an n-gram model while they are built from the inside out.

A translation's state is two ids. Its prefix is the words at its start whose scores may still
change when more arrives on the left; they are scored without that context for now. Its context is
KenLM's state after its last word. Over a whole derivation the corrections add up to KenLM's score.
"""

cimport cython
from libc.stdint cimport int64_t
from libcpp.vector cimport vector

from treeway.search.feature cimport EdgeView, NogilFeature

import threading

import numpy as np

import treeway

# Words score better in a sentence than alone, so a guess counts only this share of the latter.
cdef float ESTIMATE_SHARE = 0.5
cdef Key ASK = 1ULL << 62, EXTEND = 1ULL << 63

cdef enum:
    START = 1  # the id of the prefix that opens a sentence; that of no words is EMPTY
    NOT_LOOKED_UP = -1

cdef struct Prefix:
    int length
    bint complete  # no word after it can be affected by what comes before it
    int context    # after its last word
    int words[MAX_CONTEXT]
    float scores[MAX_CONTEXT]

cdef struct State:
    int prefix, context


class LanguageModelFeature(treeway.Feature):
    """The log10 probability that the model's n-gram language model gives the translation."""

    name = "language-model"
    deterministic = True
    weights = {"log10": 4.4}
    scores = ("edges",)

    def load(self, resources):
        self._model = _ByThread(resources.language_model)
        if resources.second_language_model:
            self.weights = SecondLanguageModel.weights  # Untuned, the two share the weight.

    def scorer(self, forest):
        return treeway.Scorer(edges=NgramScorer(self._model.queries))


class SecondLanguageModel(LanguageModelFeature):
    """The same from the model of further target text: `--monolingual` or `--second-lm`."""

    name = "second-language-model"
    weights = {"log10": LanguageModelFeature.weights["log10"] / 2}

    def load(self, resources):
        model = resources.second_language_model
        self._model = _ByThread(model) if model else None

    def scorer(self, forest):
        return super().scorer(forest) if self._model else treeway.Scorer()


class SequenceScorer:
    """Gives the log10 probability of whole sequences in a `treeway.TokenModel`."""

    def __init__(self, model):
        self._ids, self._model = model.ids, _ByThread(model)

    def __call__(self, tokens, offsets):
        return self._model.queries().score_each(self._ids(tokens), offsets)


class _ByThread:
    """A model whose answers each thread remembers for itself, which changes no score."""

    def __init__(self, model):
        self._model, self._thread = model, threading.local()

    def queries(self):
        if not hasattr(self._thread, "queries"):
            self._thread.queries = Queries(lookup_for(self._model))
        return self._thread.queries


@cython.final
cdef class NgramScorer(NogilFeature):
    cdef object queries_of_thread
    cdef Queries queries

    def __init__(self, queries_of_thread):
        self.queries_of_thread = queries_of_thread

    cdef int state_size(self) noexcept:
        return 2

    cdef int begin(self, forest) except -1:
        self.queries = self.queries_of_thread()
        return self.queries.begin(forest)

    cdef int score_nogil(
        self, EdgeView* edge, const int** children, int* state, float* values
    ) except -1 nogil:
        cdef int symbol
        if edge.opens and edge.children == 1:
            (<State*> state)[0] = State(START, self.queries.lookup.start_context)
        for symbol in edge.target[:edge.length]:
            if symbol >= 0:
                values[0] += self.add_word(<State*> state, self.queries.word(symbol))
            else:
                values[0] += self.add_child(<State*> state, <const State*> children[-1 - symbol])
        return 0

    cdef int finish_nogil(self, const int* state, float* values) except -1 nogil:
        cdef State sentence = State(START, self.queries.lookup.start_context)
        values[0] = self.add_child(&sentence, <const State*> state)
        values[0] += self.add_word(&sentence, self.queries.end_word)
        return 0

    cdef int estimate_nogil(self, EdgeView* edge, float* values) except -1 nogil:
        cdef State alone = State(EMPTY, EMPTY)
        cdef int symbol
        for symbol in edge.target[:edge.length]:
            if symbol >= 0:
                values[0] += ESTIMATE_SHARE * self.add_word(&alone, self.queries.word(symbol))
        return 0

    cdef inline float add_word(self, State* state, int word) except? 1024 nogil:
        cdef Answer answer
        if self.queries.prefixes[state.prefix].complete:
            self.queries.ask(state.context, word, &answer)
            state.context = answer.id
        else:
            self.queries.extend(state.prefix, word, &answer)
            state.prefix = answer.id
            state.context = self.queries.prefixes[answer.id].context
        return answer.score

    cdef inline float add_child(self, State* state, const State* child) except? 1024 nogil:
        """Rescore the child's prefix in its new context; return the change."""
        if state.prefix == EMPTY:
            state[0] = child[0]
            return 0
        cdef Prefix prefix = self.queries.prefixes[child.prefix]
        cdef float change = 0
        cdef int at
        for at in range(prefix.length):
            change += self.add_word(state, prefix.words[at]) - prefix.scores[at]
        if prefix.complete:
            state.context = child.context
        return change


@cython.final
cdef class Queries:
    """Asks the model each question once, for one sentence at a time."""

    cdef Lookup lookup
    cdef Memo answers
    cdef vector[Prefix] prefixes
    cdef object forest, vocabulary
    cdef vector[int] words  # the lookup's id for each of the forest's
    cdef int end_word

    def __init__(self, Lookup lookup):
        self.lookup, self.answers, self.end_word = lookup, Memo(), lookup.word_id("</s>")

    def score_each(self, const int[::1] words, const int64_t[::1] offsets):
        """The score of each sentence between the offsets. Its words have the lookup's ids."""
        cdef double[::1] scores = np.zeros(offsets.shape[0] - 1)
        cdef int64_t sentence, at
        cdef Answer answer
        self.make_room()
        for sentence in range(scores.shape[0]):
            answer.id = self.lookup.start_context
            for at in range(offsets[sentence], offsets[sentence + 1]):
                self.ask(answer.id, words[at], &answer)
                scores[sentence] += answer.score
            self.ask(answer.id, self.end_word, &answer)
            scores[sentence] += answer.score
        return np.asarray(scores)

    cdef int make_room(self) except -1:
        if self.prefixes.empty() or self.answers.used > self.lookup.worth_keeping:
            self.lookup.forget_contexts()
            self.answers.clear()
            self.prefixes.clear()
            self.prefixes.resize(2)
            self.prefixes[START].complete = True
        return 0

    cdef int begin(self, forest) except -1:
        self.make_room()
        vocabulary = forest.source.symbols.target
        if vocabulary is not self.vocabulary:
            self.words.clear()
        self.words.resize(len(vocabulary), NOT_LOOKED_UP)  # Later ids were the last forest's own.
        self.forest, self.vocabulary = forest, vocabulary
        return 0

    cdef inline int word(self, int symbol) except -1 nogil:
        if symbol >= <int> self.words.size():
            self.words.resize(symbol + 1, NOT_LOOKED_UP)
        if self.words[symbol] == NOT_LOOKED_UP:
            self.words[symbol] = self.look_up(symbol)
        return self.words[symbol]

    cdef int look_up(self, int symbol) except -1 with gil:
        return self.lookup.word_id(self.lookup.model.spelling(self.forest.word(symbol)))

    cdef inline int ask(self, int context, int word, Answer* answer) except -1 nogil:
        """The word's score after the context, and the context after the word."""
        cdef Key key = ASK | <Key> context << 31 | word
        cdef Slot* slot = self.answers.slot(key)
        if slot.key:
            answer[0] = slot.answer
            return 0
        self.lookup.ask(context, word, answer)
        return self.answers.put(key, answer[0])

    cdef inline int extend(self, int prefix, int word, Answer* answer) except -1 nogil:
        """The word's score after a prefix that is not complete, and the longer prefix."""
        cdef Key key = EXTEND | <Key> prefix << 31 | word
        cdef Slot* slot = self.answers.slot(key)
        if slot.key:
            answer[0] = slot.answer
            return 0
        cdef Prefix longer = self.prefixes[prefix]
        cdef int found = self.lookup.ask(longer.context, word, answer)
        longer.words[longer.length], longer.scores[longer.length] = word, answer.score
        longer.length += 1
        longer.context, answer.id = answer.id, self.prefixes.size()
        # If the model lacks this n-gram, it lacks every longer one that ends in it.
        longer.complete = found < longer.length or longer.length == self.lookup.order - 1
        self.prefixes.push_back(longer)
        return self.answers.put(key, answer[0])
