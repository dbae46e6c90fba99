"""The features and the training examples of the model of joins."""

cimport cython
from libc.math cimport NAN, isnan
from libcpp.vector cimport vector

cdef enum:
    GAP_FEATURES = 12
    SPAN_FEATURES = 10
    WIDEST = 12    # of the spans that are learnt from; wider ones look like these
    SAMPLING = 16  # one in so many pairs that do not change places is learnt from
    LEFT = 0
    RIGHT = 1
    BOTH = 2

cdef struct Image:
    # Where the links of a source span land, and whether only they do.
    int start, end
    bint is_unit


@cython.final
cdef class JoinModel:
    cdef Classifier classifier
    cdef const int[::1] words, heads, tags, relations
    cdef int start, size  # of the present sentence
    cdef vector[Image] images

    def __init__(self, classifier, words, heads, tags, relations):
        self.classifier = classifier
        self.words, self.heads, self.tags, self.relations = words, heads, tags, relations

    def learn(
        self, const long long[::1] offsets, const long long[::1] target_lengths, links,
        const long long[::1] order,
    ):
        """One pass over the sentences."""
        cdef const int[::1] sources = links.source, targets = links.target
        cdef const long long[::1] firsts = links.offsets
        cdef Py_ssize_t visit, pair
        cdef int middle
        for visit in range(order.shape[0]):
            pair = order[visit]
            self.start, self.size = offsets[pair], offsets[pair + 1] - offsets[pair]
            self.find_images(
                sources[firsts[pair]:firsts[pair + 1]], targets[firsts[pair]:firsts[pair + 1]],
                target_lengths[pair],
            )
            for middle in range(1, self.size):
                self.learn_gap(middle, mix(visit, pair))

    cdef void find_images(self, const int[::1] sources, const int[::1] targets, int size) except *:
        cdef vector[Image] own = vector[Image](self.size, Image(size, 0, False))
        cdef vector[int] counts = vector[int](self.size), before = vector[int](size + 1)
        cdef Image image
        cdef int link, start, end, links
        for link in range(sources.shape[0]):
            own.at(sources[link]).start = min(own.at(sources[link]).start, targets[link])
            own[sources[link]].end = max(own[sources[link]].end, targets[link] + 1)
            counts[sources[link]] += 1
            before[targets[link] + 1] += 1
        for end in range(size):
            before[end + 1] += before[end]
        self.images.resize(self.size * WIDEST)
        for start in range(self.size):
            image, links = Image(size, 0, False), 0
            for end in range(start + 1, min(start + WIDEST, self.size) + 1):
                image.start = min(image.start, own[end - 1].start)
                image.end = max(image.end, own[end - 1].end)
                links += counts[end - 1]
                image.is_unit = links > 0 and before[image.end] - before[image.start] == links
                self.images[_place(start, end)] = image

    cdef void learn_gap(self, int middle, Feature seed) except *:
        cdef Feature features[3 * SPAN_FEATURES]
        cdef Image left, right
        cdef bint straight = False, joined
        cdef int start, end
        for start in range(max(middle + 1 - WIDEST, 0), middle):
            left = self.images[_place(start, middle)]
            for end in range(middle + 1, min(start + WIDEST, self.size) + 1):
                right = self.images[_place(middle, end)]
                joined = left.is_unit and right.is_unit and self.images[_place(start, end)].is_unit
                straight |= joined and left.start < right.start
                joined &= left.start > right.start
                if joined or (mix(mix2(seed, start, middle), end) >> 32) % SAMPLING == 0:
                    self.span_features(start, middle, LEFT, features)
                    self.span_features(middle, end, RIGHT, features + SPAN_FEATURES)
                    self.span_features(start, end, BOTH, features + 2 * SPAN_FEATURES)
                    self.classifier.learn(features, 3 * SPAN_FEATURES, joined)
        self.gap_features(middle, features)
        self.classifier.learn(features, GAP_FEATURES, straight)

    def score_joins(self, const int[:, ::1] joins, const unsigned char[::1] free):
        """For each free join, its log probability: in the first column if it is straight."""
        values = zeros(joins.shape[0], 2)
        cdef float[:, ::1] out = values
        self.start, self.size = 0, self.words.shape[0]
        cdef vector[float] known = vector[float](3 * self.size * WIDEST, NAN)
        cdef vector[float] straight = vector[float](self.size)
        cdef Feature features[GAP_FEATURES]
        cdef int join, start, middle, end
        with nogil:
            for middle in range(1, self.size):
                self.gap_features(middle, features)
                straight[middle] = log_chance(self.classifier.odds(features, GAP_FEATURES))
            for join in range(joins.shape[0]):
                start, middle, end = joins[join, 0], joins[join, 1], joins[join, 2]
                if free[join] and joins[join, 3]:
                    out[join, 1] = log_chance(
                        self.span_odds(start, middle, LEFT, known)
                        + self.span_odds(middle, end, RIGHT, known)
                        + self.span_odds(start, end, BOTH, known)
                    )
                elif free[join]:
                    out[join, 0] = straight[middle]
        return values

    cdef float span_odds(
        self, int start, int end, int role, vector[float]& known
    ) except? 1024 nogil:
        cdef Feature features[SPAN_FEATURES]
        cdef float wide = NAN
        cdef float* odds = &known[3 * _place(start, end) + role] if end - start <= WIDEST else &wide
        if isnan(odds[0]):
            self.span_features(start, end, role, features)
            odds[0] = self.classifier.odds(features, SPAN_FEATURES)
        return odds[0]

    cdef int gap_features(self, int at, Feature* features) except -1 nogil:
        cdef int left = self.word(at - 1), right = self.word(at)
        cdef int left_tag = self.tag(at - 1), right_tag = self.tag(at)
        cdef int token = self.start + at
        cdef int arc = (self.heads[token] == at - 1) - (self.heads[token - 1] == at)
        features[:GAP_FEATURES] = [
            mix(100, 0),
            mix(101, left),
            mix(102, right),
            mix2(103, left, right),
            mix2(104, self.word(at - 2), left),
            mix2(105, right, self.word(at + 1)),
            mix2(106, left, right_tag),
            mix2(107, left_tag, right),
            mix2(mix(108, arc), left_tag, right_tag),
            mix2(mix(109, self.tag(at - 2)), left_tag, right_tag),
            mix2(mix(110, self.tag(at + 1)), left_tag, right_tag),
            mix2(mix(111, arc), self.relations[token - 1], self.relations[token]),
        ]

    cdef int span_features(self, int start, int end, int role, Feature* features) except -1 nogil:
        cdef int first = self.word(start), last = self.word(end - 1), word
        cdef int width = min(end - start, WIDEST), tops = 0, relation = 0
        for word in range(start, end):
            if not start <= self.heads[self.start + word] < end:
                tops, relation = tops + 1, self.relations[self.start + word]
        cdef Feature kind = 16 * role
        features[:SPAN_FEATURES] = [
            mix(kind, width),
            mix2(kind + 1, first, min(width, 3)),
            mix2(kind + 2, last, min(width, 3)),
            mix2(kind + 3, first, last),
            mix(kind + 4, self.word(start - 1)),
            mix(kind + 5, self.word(end)),
            mix2(mix(kind + 6, min(width, 4)), self.tag(start), self.tag(end - 1)),
            mix2(kind + 7, self.tag(start - 1), self.tag(start)),
            mix2(kind + 8, self.tag(end - 1), self.tag(end)),
            mix2(kind + 9, min(tops, 3), relation),
        ]

    cdef inline int word(self, int position) except -2 nogil:
        return self.words[self.start + position] if 0 <= position < self.size else -1

    cdef inline int tag(self, int position) except -2 nogil:
        return self.tags[self.start + position] if 0 <= position < self.size else -1


cdef inline int _place(int start, int end) noexcept nogil:
    return start * WIDEST + end - start - 1
