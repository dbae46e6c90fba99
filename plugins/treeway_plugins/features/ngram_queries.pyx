"""Asks KenLM each question once.

KenLM's Python interface takes strings and state objects, and costs far more a call than a hash
lookup. So words, contexts and prefixes get ids here, and answers are kept in an open hash table.
"""

cimport cython

# Just under half of a power of two, so that the table does not double.
cdef size_t MAX_ANSWERS = 1_000_000
cdef unsigned long long ASK = 1ULL << 62, EXTEND = 1ULL << 63


@cython.final
cdef class Queries:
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

    cdef bint is_full(self) noexcept:
        return self.used > MAX_ANSWERS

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
