"""The features and the training examples of the order model.

A pair is two tokens in source order that share a head, or of which one is the other's head.
"""

cimport cython
from libcpp.vector cimport vector

UNPLACED = -1.0

cdef enum:
    FEATURES = 14
    REACH = 8  # pairs further apart in their family are left out, so that wide nodes stay cheap

cdef struct Pair:
    int second
    int are_siblings
    float odds


@cython.final
cdef class OrderModel:
    cdef Classifier classifier
    cdef const int[::1] words, heads, tags, relations
    cdef vector[vector[int]] families  # for each word of the sentence: it and its dependents
    cdef int start
    cdef vector[vector[Pair]] pairs    # for each word, those in which it comes first
    cdef Feature features[FEATURES]

    def __init__(self, classifier, words, heads, tags, relations):
        self.classifier = classifier
        self.words, self.heads, self.tags, self.relations = words, heads, tags, relations

    def learn(self, const long long[::1] offsets, const double[::1] places):
        """One pass over the sentences. `places` has each token's position in the target."""
        cdef vector[double] phrase, member_places
        cdef vector[int] family
        cdef Py_ssize_t sentence
        cdef int head, word, first, second
        cdef double one, other
        for sentence in range(offsets.shape[0] - 1):
            self.read_sentence(offsets[sentence], offsets[sentence + 1])
            phrase = self.phrase_places(places)
            for head in range(<int> self.families.size()):
                family, member_places = self.families[head], vector[double]()
                for word in family:
                    member_places.push_back(
                        places[self.start + word] if word == head else phrase[word]
                    )
                for second in range(<int> family.size()):
                    for first in range(max(second - REACH, 0), second):
                        one, other = member_places[first], member_places[second]
                        if one < 0 or other < 0 or one == other:
                            continue
                        self.find_features(head, first, second)
                        self.classifier.learn(self.features, FEATURES, one > other)

    def score(
        self, rules, const int[:, ::1] swaps, const int[:, ::1] joins, const unsigned char[::1] free
    ):
        """The values of so many `rules`, which have these `swaps`, and those of the `joins`.

        They are the log odds of the swapped pairs, those with the head and the others, and 1 for
        an inverted join that is not `free`.
        """
        rule_values, join_values = zeros(rules, 3), zeros(joins.shape[0], 3)
        cdef float[:, ::1] of_rule = rule_values, of_join = join_values
        cdef const int* at
        cdef Py_ssize_t row
        self.read_pairs()
        for row in range(swaps.shape[0]):
            at = &swaps[row, 0]
            self.add_swap(at[1], at[2], at[3], at[4], &of_rule[at[0], 0])
        for row in range(joins.shape[0]):
            at = &joins[row, 0]
            if at[3]:
                self.add_swap(at[0], at[1], at[1], at[2], &of_join[row, 0])
                of_join[row, 2] = not free[row]
        return rule_values, join_values

    cdef int read_pairs(self) except -1 nogil:
        """Find the odds of every pair, when the model holds one sentence."""
        cdef vector[int]* family
        cdef int head, first, second
        self.read_sentence(0, self.words.shape[0])
        self.pairs.resize(self.families.size())
        for head in range(<int> self.families.size()):
            family = &self.families[head]
            for second in range(<int> family.size()):
                for first in range(max(second - REACH, 0), second):
                    self.find_features(head, first, second)
                    self.pairs[family[0][first]].push_back(Pair(
                        family[0][second],
                        head != family[0][first] and head != family[0][second],
                        self.classifier.odds(self.features, FEATURES),
                    ))

    cdef int add_swap(
        self, int start, int end, int other_start, int other_end, float* values
    ) except -1 nogil:
        cdef Pair pair
        cdef int word
        for word in range(start, end):
            for pair in self.pairs.at(word):
                if other_start <= pair.second < other_end:
                    values[pair.are_siblings] += pair.odds

    cdef int read_sentence(self, int start, int end) except -1 nogil:
        cdef int word
        self.start = start
        self.families.assign(end - start, vector[int]())
        for word in range(end - start):
            self.families[word].push_back(word)
            if self.heads[start + word] >= 0:
                self.families.at(self.heads[start + word]).push_back(word)

    cdef vector[double] phrase_places(self, const double[::1] places) except *:
        """The mean target position of each word's subtree, or -1 if nothing in it is linked."""
        cdef vector[double] sums = vector[double](self.families.size()), counts = sums
        cdef int word, above
        for word in range(<int> sums.size()):
            above = word if places[self.start + word] >= 0 else -1
            while above >= 0:
                sums[above] += places[self.start + word]
                counts[above] += 1
                above = self.heads[self.start + above]
        for word in range(<int> sums.size()):
            sums[word] = sums[word] / counts[word] if counts[word] else -1
        return sums

    cdef int find_features(self, int head, int first, int second) except -1 nogil:
        """Fill `self.features` for two members of a family."""
        cdef int one = self.families[head][first], other = self.families[head][second]
        cdef int a = self.start + one, b = self.start + other, h = self.start + head
        cdef Feature side = 0 if other < head else 1 if one > head else 2
        cdef int role_a = -1 if one == head else self.relations[a]
        cdef int role_b = -1 if other == head else self.relations[b]
        cdef int shape = min(second - first, 3)
        shape += 4 * self.has_dependents(one) + 8 * self.has_dependents(other)
        cdef Feature roles = mix(mix(side, role_a), role_b)
        cdef int word_a = self.words[a], word_b = self.words[b], word_h = self.words[h]
        cdef int tag_a = self.tags[a], tag_b = self.tags[b], tag_h = self.tags[h]
        cdef Feature[FEATURES] features = [
            side,
            roles,
            mix(roles, shape),
            mix(mix(roles, tag_h), self.relations[h]),
            mix(mix(roles, tag_a), tag_b),
            mix(roles, word_a),
            mix(roles, word_b),
            mix(roles, word_h),
            mix(mix(roles, word_a), word_b),
            mix(mix(side, role_a), word_a),
            mix(mix(side, role_b), word_b),
            mix(mix(roles, self.marker(one)), self.marker(other)),
            mix(roles, self.marker(one)),
            mix(roles, self.marker(other)),
        ]
        cdef int number
        for number in range(FEATURES):
            self.features[number] = mix(features[number], number)

    cdef bint has_dependents(self, int word) noexcept nogil:
        return self.families[word].size() > 1

    cdef int marker(self, int word) except? -1 nogil:
        """The first word of its own family: often the preposition or conjunction that marks it."""
        return self.words[self.start + self.families[word][0]]
