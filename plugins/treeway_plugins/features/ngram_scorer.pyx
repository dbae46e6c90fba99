"""Scores translations with an n-gram model while they are built from the inside out.

A translation's state is two ids. Its prefix is the words at its start whose scores may still
change when more arrives on the left; they are scored without that context for now. Its context is
KenLM's state after its last word. Over a whole derivation the corrections add up to KenLM's score.
"""

from libcpp.vector cimport vector

from treeway.search.feature cimport EdgeView, StatefulFeature
from treeway_plugins.features.ngram_queries cimport EMPTY, Answer, Prefix, Queries

# Words score better in a sentence than alone, so a guess counts only this share of the latter.
cdef float ESTIMATE_SHARE = 0.5

cdef struct State:
    int prefix, context


cdef class NgramScorer(StatefulFeature):
    cdef object model
    cdef Queries queries
    cdef object forest
    cdef vector[int] words  # for each word id of the forest, its id in `queries`, or -1
    cdef vector[int] in_use

    def load(self, resources):
        self.model = resources.language_model
        self.queries = Queries(self.model)

    cdef int state_size(self) noexcept:
        return 2

    cdef int begin(self, forest) except -1:
        cdef int word
        if self.queries.is_full():
            self.queries = Queries(self.model)
        for word in self.in_use:
            self.words[word] = -1
        self.in_use.clear()
        self.forest = forest
        return 0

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
        cdef int known = self.words.size(), word
        if symbol >= known or self.words[symbol] < 0:
            word = self.queries.word_id(self.forest.word(symbol))
            self.words.resize(max(known, symbol + 1), -1)
            self.words[symbol] = word
            self.in_use.push_back(symbol)
        return self.words[symbol]
