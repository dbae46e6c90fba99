# cython: boundscheck=False, initializedcheck=False
# distutils: extra_compile_args = -ftree-vectorize
"""The trained network's forward pass over one sentence's rules and translations, without the GIL.

A matrix is a flat vector, row after row. A *word* is its two embedding rows.
"""

cimport cython
from libc.math cimport expf, logf
from libc.stdint cimport int64_t
from libcpp.vector cimport vector

from treeway_plugins.features.network.bags cimport Table, add_bag, dot, sort_into_kinds, table_of

import numpy as np

from treeway_plugins.features.network.contexts import CENTRE
from treeway_plugins.features.network.contexts_kernel import FIRST_JUMP, JUMPS, NOTHING


cdef extern from "matrices.h" nogil:
    const size_t PANEL

    ctypedef struct Product:
        float* out
        const float* left
        const float* right
        size_t rows, inner, columns

    void multiply(Product product)

ctypedef vector[float] Matrix

cdef enum:
    LEFT, RIGHT, AROUND, WORD  # the views
    SOURCE = 3                 # The groups are left, right, family and this.
    BAG = 3                    # its members
    CHOICES = 16               # the columns of an auxiliary softmax, padded to a panel
    VALUES = 8                 # of the feature

cdef enum:  # where they stand
    OF_WORDS, OF_FERTILITY, OF_LENGTH, OF_VIEWS
    OF_JUMPS = OF_VIEWS + 3

cdef struct Layer:
    const float* weights
    size_t inputs, outputs

cdef int centre = CENTRE, first_jump = FIRST_JUMP, jumps = JUMPS


@cython.final
cdef class Model:
    """A summary is linear in the hidden layer. So the few words of a list go down to that layer,
    through `down`, instead of its many contexts going up; and so do the jumps, in `hidden_jumps`.
    """

    cdef list arrays
    cdef Table inputs, shortcuts, outputs
    cdef Layer top, down, fertility
    cdef Layer groups[4]
    cdef Layer biases[4]
    cdef Layer hidden_jumps[2]
    cdef Layer shortcut_jumps[2]
    cdef int hidden, width, max_fertility

    def __init__(self, layers, max_fertility):
        self.arrays = [layers["inputs"], layers["shortcuts"], layers["outputs"]]
        self.inputs, self.shortcuts = table_of(self.arrays[0]), table_of(self.arrays[1])
        self.outputs, self.max_fertility = table_of(self.arrays[2]), max_fertility
        top = layers["top"].astype(np.float32)
        top[:, top.shape[1] - 1] = 0  # That column of a summary is always 1.
        self.hidden, self.width = top.shape
        self.top, self.down = self.layer(top), self.layer(top.T)
        self.fertility = self.layer(layers["word-aside"])
        for number, group in enumerate(("left", "right", "family", "source")):
            self.groups[number] = self.layer(layers[group])
        for number, view in enumerate(("left", "right", "around", "word")):
            self.biases[number] = self.layer(layers[f"{view}-bias"][None])
        for number, view in enumerate(("left", "right")):
            self.shortcut_jumps[number] = self.layer(layers[f"{view}-aside"])
            self.hidden_jumps[number] = self.layer(top @ layers[f"{view}-aside"].astype(np.float64))

    cdef Layer layer(self, weights) except *:
        rows, columns = weights.shape
        padded = np.zeros((rows, (columns + PANEL - 1) // PANEL * PANEL), np.float32)
        padded[:, :columns] = weights
        self.arrays.append(padded.reshape(rows, -1, PANEL).swapaxes(0, 1).flatten())
        cdef const float[::1] values = self.arrays[len(self.arrays) - 1]
        return Layer(&values[0], rows, padded.shape[1])

    cdef int add_output(self, float* into, const int* word) except -1 nogil:
        """Only target rows have outputs."""
        cdef int before = self.shortcuts.rows - 1
        cdef int[2] rows = [max(word[0] - before, 0), max(word[1] - before, 0)]
        return add_bag(into, &self.outputs, rows, 2)

    cdef int project(
        self, int group, const int* bags, vector[int]& contexts, Matrix& out
    ) except -1 nogil:
        """What these contexts of a group add to the hidden layer."""
        cdef size_t width = self.inputs.width, slots = self.groups[group].inputs // width, at, slot
        cdef Matrix inputs = Matrix(contexts.size() * slots * width)
        for at in range(contexts.size()):
            for slot in range(slots):
                add_bag(
                    &inputs[(at * slots + slot) * width], &self.inputs,
                    bags + (contexts[at] * slots + slot) * BAG, BAG,
                )
        return _multiply(inputs, self.groups[group], out)


@cython.final
cdef class Reading:
    """The network's view of one source sentence. `score_rules` comes first."""

    cdef Model model
    cdef const int[:, :, ::1] slots
    cdef Matrix from_source, shortcuts, summaries  # a row for each source word

    def __init__(self, Model model, slots):
        self.model, self.slots = model, slots

    def score_rules(self, rules, const int[:, ::1] words, const int[::1] affiliations):
        """The log probability of each rule's words; the log odds that its source words become as
        many words as they do, which leaves out those that an arc inserts; and its length.
        """
        cdef const int64_t[::1] offsets = rules.output.offsets
        cdef const int[:] linked = rules.affiliations, tops = rules.top, sizes = rules.sizes
        cdef vector[int] fertility = vector[int](self.slots.shape[0])
        cdef Matrix scores, odds
        cdef Py_ssize_t rule, at, word, count
        values = np.empty((offsets.shape[0] - 1, VALUES), np.float32)
        cdef float[:, ::1] out = values
        with nogil:
            self.read()
            self.score_words(&words[0, 0], &affiliations[0], words.shape[0], scores)
            _multiply(self.summaries, self.model.fertility, odds)
            for rule in range(out.shape[0]):
                for at in range(VALUES):
                    out[rule, at] = 0
                out[rule, OF_LENGTH] = offsets[rule + 1] - offsets[rule]
                for at in range(offsets[rule], offsets[rule + 1]):
                    out[rule, OF_WORDS] += scores[at]
                    if linked[at] >= 0 and (tops[rule] < 0 or sizes[rule] == 1):
                        fertility[linked[at]] += 1
                for at in range(offsets[rule], offsets[rule + 1]):
                    word = linked[at]
                    if word >= 0 and fertility[word]:
                        count, fertility[word] = min(fertility[word], self.model.max_fertility), 0
                        word *= CHOICES
                        out[rule, OF_FERTILITY] += odds[word + count] - odds[word]
        return values

    def score_translations(
        self, const int[:, ::1] words, const int64_t[::1] offsets, const int[::1] affiliations,
        groups,
    ):
        """What each view adds to the first, and the log probabilities of the jumps."""
        cdef _List listed = _List(self, words, affiliations, groups)
        cdef Matrix scores, chances
        cdef Py_ssize_t row, at
        cdef int view
        values = np.empty((offsets.shape[0] - 1, VALUES))
        cdef double[:, ::1] out = values
        out[:] = 0
        with nogil:
            listed.read()
            for view in range(WORD):
                listed.score(view, scores, chances)
                for row in range(out.shape[0]):
                    for at in range(offsets[row], offsets[row + 1]):
                        out[row, OF_VIEWS + view] += scores[at]
                        if view != AROUND:
                            out[row, OF_JUMPS + view] += chances[at]
        return values

    cdef int read(self) except -1 nogil:
        cdef int size = self.slots.shape[0], width = self.model.width, word
        cdef vector[int] every = vector[int](size)
        cdef Matrix hidden = Matrix(size * self.model.hidden)
        cdef size_t at
        self.shortcuts.assign(size * width, 0)
        for word in range(size):
            every[word] = word
            add_bag(
                &self.shortcuts[word * width], &self.model.shortcuts,
                &self.slots[word, centre, 0], BAG,
            )
            self.shortcuts[word * width + width - 1] = 1
        self.model.project(SOURCE, &self.slots[0, 0, 0], every, self.from_source)
        for word in range(size):
            at = word * self.model.hidden
            _add(&hidden[at], &self.from_source[at], self.model.hidden)
            _rectify(&hidden[at], self.model.biases[WORD].weights, self.model.hidden)
        _multiply(hidden, self.model.top, self.summaries)
        _add(self.summaries.data(), self.shortcuts.data(), size * width)

    cdef int score_words(
        self, const int* words, const int* affiliations, int size, Matrix& scores
    ) except -1 nogil:
        """In the first view."""
        cdef int width = self.model.width, at, own
        cdef vector[int] firsts, kinds
        sort_into_kinds(words, size, 2, firsts, kinds)
        cdef Matrix outputs = Matrix(firsts.size() * width)
        for at in range(<int> firsts.size()):
            self.model.add_output(&outputs[at * width], words + 2 * firsts[at])
        cdef vector[int] pairs = vector[int](2 * size)
        for at in range(size):
            pairs[2 * at], pairs[2 * at + 1] = kinds[at], affiliations[at]
        sort_into_kinds(pairs.data(), size, 2, firsts, kinds)
        scores.resize(size)
        for at in firsts:
            own = pairs[2 * at] * width
            scores[at] = dot(&outputs[own], &self.summaries[affiliations[at] * width], width)
        for at in range(size):
            scores[at] = scores[firsts[kinds[at]]]


@cython.final
cdef class _List:
    """The words of all translations. They repeat most of their contexts, so each is scored once."""

    cdef Reading source
    cdef Model model
    cdef const int[:, ::1] words
    cdef const int[::1] affiliations
    cdef list groups
    cdef const int* bags[3]         # for each group, three for each word
    cdef vector[vector[int]] kinds  # of each word's context in each group, and of the word itself
    cdef vector[Matrix] terms       # what each kind adds to the hidden layer
    cdef Matrix outputs, lowered    # for each kind of word, at the top and at the hidden layer
    cdef Matrix beyond_first        # for each source word, its shortcuts less its first view

    def __init__(self, Reading source, words, affiliations, groups):
        self.source, self.model = source, source.model
        self.words, self.affiliations = words, affiliations
        self.groups = [groups["left"], groups["right"], groups["family"]]
        self.kinds.resize(4)
        self.terms.resize(3)
        cdef const int[:, :, ::1] bags
        for number, bags in enumerate(self.groups):
            self.bags[number] = &bags[0, 0, 0]

    cdef int read(self) except -1 nogil:
        cdef int size = self.words.shape[0], width = self.model.width, group
        cdef vector[int] firsts
        cdef size_t at
        for group in range(SOURCE):
            sort_into_kinds(self.bags[group], size, 3 * BAG, firsts, self.kinds[group])
            self.model.project(group, self.bags[group], firsts, self.terms[group])
        sort_into_kinds(&self.words[0, 0], size, 2, firsts, self.kinds[WORD])
        self.outputs.assign(firsts.size() * width, 0)
        for at in range(firsts.size()):
            self.model.add_output(&self.outputs[at * width], &self.words[firsts[at], 0])
        _multiply(self.outputs, self.model.down, self.lowered)
        self.beyond_first = self.source.shortcuts
        for at in range(self.beyond_first.size()):
            self.beyond_first[at] -= self.source.summaries[at]

    cdef int score(self, int view, Matrix& scores, Matrix& chances) except -1 nogil:
        """For each word. The chance is that of the jump to the side which the view does not see."""
        cdef int size = self.words.shape[0], units = self.model.hidden, width = self.model.width
        cdef int token, group, kind, word, source, jump
        cdef vector[int] keys = vector[int](5 * size), firsts, kinds
        for token in range(size):
            keys[5 * token + 3] = self.kinds[WORD][token]
            keys[5 * token + 4] = self.affiliations[token]
            for group in range(SOURCE):
                if view == AROUND or view == group:
                    keys[5 * token + group] = self.kinds[group][token]
        sort_into_kinds(keys.data(), size, 5, firsts, kinds)

        cdef Matrix hidden = Matrix(firsts.size() * units), odds, by_shortcuts
        cdef float* own
        scores.resize(size)
        for kind in range(<int> firsts.size()):
            token, own = firsts[kind], &hidden[<size_t> kind * units]
            word, source = self.kinds[WORD][token], self.affiliations[token]
            _add(own, &self.source.from_source[source * units], units)
            for group in range(SOURCE):
                if view == AROUND or view == group:
                    _add(own, &self.terms[group][<size_t> self.kinds[group][token] * units], units)
            _rectify(own, self.model.biases[view].weights, units)
            scores[token] = dot(own, &self.lowered[word * units], units) + dot(
                &self.beyond_first[source * width], &self.outputs[word * width], width
            )
        for token in range(size):
            scores[token] = scores[firsts[kinds[token]]]
        if view == AROUND:
            return 0

        _multiply(hidden, self.model.hidden_jumps[view], odds)
        _multiply(self.source.shortcuts, self.model.shortcut_jumps[view], by_shortcuts)
        for kind in range(<int> firsts.size()):
            own = &odds[kind * CHOICES]
            _add(own, &by_shortcuts[self.affiliations[firsts[kind]] * CHOICES], CHOICES)
            _log_softmax(own, jumps)
        chances.assign(size, 0)
        for token in range(size):
            jump = self.bags[RIGHT - view][3 * BAG * <size_t> token + 2] - first_jump
            if jump >= 0:
                chances[token] = odds[kinds[token] * CHOICES + jump]


def rows_of(const int[:, ::1] table, const int[::1] ids, ending):
    """The words of these ids. One that the table lacks has only the row `ending(its place)`."""
    rows = np.empty((ids.shape[0], 2), np.int32)
    cdef int[:, ::1] out = rows
    cdef Py_ssize_t at
    for at in range(ids.shape[0]):
        if 0 <= ids[at] < table.shape[0]:
            out[at, 0], out[at, 1] = table[ids[at], 0], table[ids[at], 1]
        else:
            out[at, 0], out[at, 1] = NOTHING, ending(at)
    return rows


cdef int _multiply(Matrix& inputs, Layer layer, Matrix& out) except -1 nogil:
    cdef size_t rows = inputs.size() // layer.inputs
    out.resize(rows * layer.outputs)
    multiply(Product(out.data(), inputs.data(), layer.weights, rows, layer.inputs, layer.outputs))


cdef inline void _add(float* into, const float* row, size_t width) noexcept nogil:
    cdef size_t at
    for at in range(width):
        into[at] += row[at]


cdef inline void _rectify(float* row, const float* bias, size_t width) noexcept nogil:
    cdef size_t at
    for at in range(width):
        row[at] = max(row[at] + bias[at], <float> 0)


cdef inline void _log_softmax(float* odds, int size) noexcept nogil:
    cdef float highest = odds[0], total = 0
    cdef int at
    for at in range(size):
        highest = max(highest, odds[at])
    for at in range(size):
        total += expf(odds[at] - highest)
    total = highest + logf(total)
    for at in range(size):
        odds[at] -= total
