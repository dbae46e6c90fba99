"""Asks a language model for a word's score. Words and contexts have ids; one thread may ask."""

cimport cython
from libc.math cimport fabsf, signbit
from libc.string cimport memcpy
from libcpp.vector cimport vector

ctypedef unsigned long long Key

cdef enum:
    EMPTY = 0  # the id of the empty context
    MAX_CONTEXT = 5

cdef struct Answer:
    int id
    float score

cdef struct Slot:
    Key key  # 0 while the slot is free
    Answer answer

cdef struct Weights:
    # KenLM uses their signs: a probability is negative if no longer n-gram ends in this one, and
    # a back-off is -0 if none begins with it.
    float probability, backoff

cdef struct Table:
    const unsigned char* entries  # a key and its weights; the highest order has no back-off
    size_t buckets, width

cdef struct Context:
    # The last word first.
    int length
    int words[MAX_CONTEXT]
    float backoffs[MAX_CONTEXT]


def lookup_for(model):
    return KenlmLookup(model) if model.tables is None else TableLookup(model)


@cython.final
cdef class Memo:
    """An open hash table of answers."""

    cdef vector[Slot] slots
    cdef size_t used

    cdef inline Slot* slot(self, Key key) noexcept nogil:
        """The slot that holds the key, or else the free one where it belongs."""
        cdef size_t mask = self.slots.size() - 1, place = (key * 0x9E3779B97F4A7C15ULL) >> 38
        while self.slots[place & mask].key and self.slots[place & mask].key != key:
            place += 1
        return &self.slots[place & mask]

    def __init__(self):
        self.slots.resize(1 << 12)

    cdef int put(self, Key key, Answer answer) except -1 nogil:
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
        return 0

    cdef int clear(self) except -1:
        self.slots.assign(self.slots.size(), Slot(0, Answer(0, 0)))
        self.used = 0
        return 0


cdef class Lookup:
    cdef object model
    cdef int order, start_context
    cdef size_t worth_keeping  # so many of its answers

    cdef int word_id(self, str spelling) except -1:
        raise NotImplementedError

    cdef int forget_contexts(self) except -1:
        raise NotImplementedError

    cdef int ask(self, int context, int word, Answer* answer) except -1 nogil:
        """Give the word's score and the context after it; return the length of the n-gram found."""
        raise NotImplementedError


@cython.final
cdef class TableLookup(Lookup):
    """Reads the hash tables of a probing model as KenLM would, without the GIL."""

    cdef const float[:, ::1] unigrams
    cdef vector[Table] tables  # from the bigrams on
    cdef vector[Context] contexts
    cdef Memo context_ids

    def __init__(self, model):
        self.model, self.order, self.worth_keeping = model, model.order, 30_000
        self.unigrams, self.context_ids = model.tables.unigrams, Memo()
        cdef const unsigned char[::1] content
        for table in model.tables.ngrams:
            content = table.view("uint8")
            self.tables.push_back(Table(&content[0], len(table), table.itemsize))

    cdef int word_id(self, str spelling) except -1:
        return self.model.tables.word_ids.get(spelling.encode(errors="replace"), 0)

    cdef int forget_contexts(self) except -1:
        cdef Context start
        start.length = 0
        self.contexts.assign(1, start)
        self.context_ids.clear()
        start.length, start.words[0] = 1, self.word_id("<s>")
        start.backoffs[0] = self.unigrams[start.words[0], 1]
        self.start_context = self.intern(~(<Key> start.words[0]), &start)
        return 0

    @cython.boundscheck(False)
    @cython.initializedcheck(False)
    cdef int ask(self, int context, int word, Answer* answer) except -1 nogil:
        cdef Context before = self.contexts[context], after
        cdef Weights weights = Weights(self.unigrams[word, 0], self.unigrams[word, 1])
        cdef Key key = word, after_key = ~key
        cdef int found = 1, longer
        after.length, after.words[0], after.backoffs[0] = _extends(weights), word, weights.backoff
        while found <= before.length and not signbit(weights.probability):
            key = key * 8978948897894561157ULL
            key ^= <Key> (before.words[found - 1] + 1) * 17894857484156487943ULL
            if not _find(&self.tables[found - 1], key, &weights):
                break
            found += 1
            if found < self.order:
                after.words[found - 1] = before.words[found - 2]
                after.backoffs[found - 1] = weights.backoff
                if _extends(weights):
                    after.length, after_key = found, key
        answer.score = -fabsf(weights.probability)
        for longer in range(found - 1, before.length):
            answer.score += before.backoffs[longer]
        answer.id = self.intern(after_key, &after) if after.length else EMPTY
        return found

    cdef int intern(self, Key key, Context* context) except -1 nogil:
        cdef Slot* slot = self.context_ids.slot(key)
        if slot.key:
            return slot.answer.id
        self.context_ids.put(key, Answer(self.contexts.size(), 0))
        self.contexts.push_back(context[0])
        return self.contexts.size() - 1


cdef inline bint _extends(Weights weights) noexcept nogil:
    return weights.backoff != 0 or not signbit(weights.backoff)


cdef inline bint _find(Table* table, Key key, Weights* weights) noexcept nogil:
    """Each table has an empty bucket: the model was checked for that."""
    cdef size_t bucket = key % table.buckets
    cdef const unsigned char* entry
    cdef Key own
    while True:
        entry = table.entries + bucket * table.width
        memcpy(&own, entry, sizeof(Key))
        if own == 0:
            return False
        if own == key:
            memcpy(&weights.probability, entry + sizeof(Key), sizeof(float))
            memcpy(&weights.backoff, entry + table.width - sizeof(float), sizeof(float))
            return True
        bucket = bucket + 1 if bucket + 1 < table.buckets else 0


@cython.final
cdef class KenlmLookup(Lookup):
    """For ARPA files and tries: KenLM's Python interface, which costs far more a call."""

    cdef object full_score, scratch
    cdef list spellings, contexts
    cdef dict word_ids, context_ids

    def __init__(self, model):
        self.model, self.order, self.worth_keeping = model, model.order, 1_000_000
        self.full_score, self.scratch = model.kenlm.BaseFullScore, model.new_state()
        self.spellings, self.word_ids = [], {}

    cdef int word_id(self, str spelling) except -1:
        spelling = spelling if spelling in self.model.kenlm else "<unk>"
        if spelling not in self.word_ids:
            self.word_ids[spelling] = len(self.spellings)
            self.spellings.append(spelling)
        return self.word_ids[spelling]

    cdef int forget_contexts(self) except -1:
        self.contexts, self.context_ids = [], {}
        self.model.kenlm.NullContextWrite(self.scratch)
        self.intern_scratch()
        self.model.kenlm.BeginSentenceWrite(self.scratch)
        self.start_context = self.intern_scratch()
        return 0

    cdef int ask(self, int context, int word, Answer* answer) except -1 nogil:
        with gil:
            found = self.full_score(self.contexts[context], self.spellings[word], self.scratch)
            answer.score, answer.id = found.log_prob, self.intern_scratch()
            return found.ngram_length

    cdef int intern_scratch(self) except -1:
        """The id of the context that KenLM has just written."""
        cdef int fresh = len(self.contexts)
        cdef int context = self.context_ids.setdefault(self.scratch, fresh)
        if context == fresh:
            self.contexts.append(self.scratch)
            self.scratch = type(self.scratch)()
        return context
