"""Scores translations with an n-gram model while they are built from the inside out.

A translation's state is two ids. Its prefix is the words at its start whose scores may still
change when more arrives on the left; they are scored without that context for now. Its context is
KenLM's state after its last word. Over a whole derivation the corrections add up to KenLM's score.
"""

cimport cython
from libcpp.vector cimport vector

from treeway.search.feature cimport EdgeView, StatefulFeature

import threading

import treeway

# Words score better in a sentence than alone, so a guess counts only this share of the latter.
cdef float ESTIMATE_SHARE = 0.5
# Just under half of a power of two, so that the table does not double.
cdef size_t MAX_ANSWERS = 1_000_000
cdef unsigned long long ASK = 1ULL << 62, EXTEND = 1ULL << 63

cdef enum:
    EMPTY = 0  # the id of the empty prefix, and of the empty context
    MAX_PREFIX = 5

cdef struct Answer:
    int id  # of the new context, or of the new prefix
    float score

cdef struct Slot:
    unsigned long long key  # 0 while the slot is free
    Answer answer

cdef struct Prefix:
    int length
    bint complete  # no word after it can be affected by what comes before it
    int context    # after its last word
    int words[MAX_PREFIX]
    float scores[MAX_PREFIX]

cdef struct Word:
    size_t sentence  # the id holds for this one alone
    int id

cdef struct State:
    int prefix, context


class LanguageModelFeature(treeway.Feature):
    """The log10 probability that the model's n-gram language model gives the translation."""

    name = "language-model"
    deterministic = True
    weights = {"log10": 4.4}
    scores = ("edges",)

    def load(self, resources):
        self._model, self._thread = resources.language_model, threading.local()

    def scorer(self, forest):
        """Each thread remembers KenLM's answers for itself, which changes no score."""
        cdef Queries queries = getattr(self._thread, "queries", None)
        if queries is None or queries.used > MAX_ANSWERS:
            queries = self._thread.queries = Queries(self._model)
        return treeway.Scorer(edges=NgramScorer(queries, forest))


cdef class NgramScorer(StatefulFeature):
    cdef Queries queries
    cdef object forest
    cdef size_t sentence

    def __init__(self, Queries queries, forest):
        queries.sentences += 1
        self.queries, self.forest, self.sentence = queries, forest, queries.sentences

    cdef int state_size(self) noexcept:
        return 2

    cdef int score(self, EdgeView* edge, const int** children, int* state, float* values) except -1:
        cdef int symbol
        if edge.opens and edge.children == 1:
            (<State*> state)[0] = State(self.queries.start_prefix, self.queries.start_context)
        for symbol in edge.target[:edge.length]:
            if symbol >= 0:
                values[0] += self.add_word(<State*> state, self.word(symbol))
            else:
                values[0] += self.add_child(<State*> state, <const State*> children[-1 - symbol])
        return 0

    cdef int finish(self, const int* state, float* values) except -1:
        cdef State sentence = State(self.queries.start_prefix, self.queries.start_context)
        values[0] = self.add_child(&sentence, <const State*> state)
        values[0] += self.add_word(&sentence, self.queries.end_word)
        return 0

    cdef int estimate(self, EdgeView* edge, float* values) except -1:
        cdef State alone = State(EMPTY, EMPTY)
        cdef int symbol
        for symbol in edge.target[:edge.length]:
            if symbol >= 0:
                values[0] += ESTIMATE_SHARE * self.add_word(&alone, self.word(symbol))
        return 0

    cdef inline float add_word(self, State* state, int word) except? 1:
        cdef Answer answer
        if self.queries.prefixes[state.prefix].complete:
            answer = self.queries.ask(state.context, word)
            state.context = answer.id
        else:
            answer = self.queries.extend(state.prefix, word)
            state.prefix = answer.id
            state.context = self.queries.prefixes[answer.id].context
        return answer.score

    cdef inline float add_child(self, State* state, const State* child) except? 1:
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

    cdef inline int word(self, int symbol) except -1:
        cdef vector[Word]* words = &self.queries.words
        if symbol >= <int> words.size():
            words.resize(symbol + 1)
        if words[0][symbol].sentence != self.sentence:
            words[0][symbol] = Word(self.sentence, self.queries.word_id(self.forest.word(symbol)))
        return words[0][symbol].id


@cython.final
cdef class Queries:
    """Asks KenLM each question once. Only one thread may use it.

    KenLM's Python interface takes strings and state objects, and costs far more a call than a hash
    lookup. So words, contexts and prefixes get ids here, and an open hash table keeps the answers.
    """

    cdef object model, base_score, full_score, scratch
    cdef list spellings, contexts
    cdef dict word_ids, context_ids
    cdef vector[Prefix] prefixes
    cdef vector[Slot] slots
    cdef vector[Word] words  # for each word id of a forest
    cdef size_t used, sentences
    cdef int order, start_prefix, start_context, end_word

    def __init__(self, model):
        self.model, self.order = model, model.order
        self.base_score, self.full_score = model.kenlm.BaseScore, model.kenlm.BaseFullScore
        self.spellings, self.word_ids, self.end_word = ["</s>"], {}, 0
        self.contexts, self.context_ids = [], {}
        self.slots.resize(1 << 12)
        self.scratch = model.new_state()
        model.kenlm.NullContextWrite(self.scratch)
        self.intern_scratch()
        model.kenlm.BeginSentenceWrite(self.scratch)
        self.start_context, self.start_prefix = self.intern_scratch(), 1
        self.prefixes.resize(2)
        self.prefixes[self.start_prefix].complete = True

    cdef int word_id(self, str word) except -1:
        if word not in self.word_ids:
            self.word_ids[word] = len(self.spellings)
            self.spellings.append(self.model.spelling(word))
        return self.word_ids[word]

    cdef Answer ask(self, int context, int word) except *:
        """The word's score after the context, and the context after the word."""
        cdef unsigned long long key = ASK | <unsigned long long> context << 31 | word
        cdef Slot* slot = self.slot(key)
        if slot.key:
            return slot.answer
        cdef Answer answer
        answer.score = self.base_score(self.contexts[context], self.spellings[word], self.scratch)
        answer.id = self.intern_scratch()
        self.remember(key, answer)
        return answer

    cdef Answer extend(self, int prefix, int word) except *:
        """The word's score after a prefix that is not complete, and the longer prefix."""
        cdef unsigned long long key = EXTEND | <unsigned long long> prefix << 31 | word
        cdef Slot* slot = self.slot(key)
        if slot.key:
            return slot.answer
        cdef Prefix longer = self.prefixes[prefix]
        found = self.full_score(self.contexts[longer.context], self.spellings[word], self.scratch)
        cdef Answer answer = Answer(self.prefixes.size(), found.log_prob)
        longer.words[longer.length], longer.scores[longer.length] = word, answer.score
        longer.length += 1
        longer.context = self.intern_scratch()
        # If the model lacks this n-gram, it lacks every longer one that ends in it.
        longer.complete = found.ngram_length < longer.length or longer.length == self.order - 1
        self.prefixes.push_back(longer)
        self.remember(key, answer)
        return answer

    cdef int intern_scratch(self) except -1:
        """The id of the context that KenLM has just written."""
        cdef int fresh = len(self.contexts)
        cdef int context = self.context_ids.setdefault(self.scratch, fresh)
        if context == fresh:
            self.contexts.append(self.scratch)
            self.scratch = type(self.scratch)()
        return context

    cdef Slot* slot(self, unsigned long long key) noexcept:
        """The slot that holds the key, or else the free one where it belongs."""
        cdef size_t mask = self.slots.size() - 1, place = (key * 0x9E3779B97F4A7C15ULL) >> 38
        while self.slots[place & mask].key and self.slots[place & mask].key != key:
            place += 1
        return &self.slots[place & mask]

    cdef void remember(self, unsigned long long key, Answer answer) except *:
        cdef vector[Slot] old
        cdef Slot entry
        self.slot(key)[0] = Slot(key, answer)
        self.used += 1
        if 2 * self.used > self.slots.size():
            old.swap(self.slots)
            self.slots.resize(2 * old.size())
            for entry in old:
                if entry.key:
                    self.slot(entry.key)[0] = entry
