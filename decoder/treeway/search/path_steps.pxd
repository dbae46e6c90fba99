from libcpp.unordered_map cimport unordered_map
from libcpp.vector cimport vector

from treeway.grammar.path_code cimport Node, Rule

cdef enum:
    ANY = -1       # in place of a translation: a wildcard takes them all
    NO_PATH = -1   # in place of an open path

cdef struct Translation:
    # One way to translate one word, from its single-node rule.
    int rule
    const int* words
    int length
    bint wanted

cdef struct Step:
    # One arc of a matched rule.
    int owner, rule       # its match, and the same on the one step that pays for it
    int dependent, head   # the translations that it asks of the two words, or ANY
    bint to_the_right
    const int* inserted
    int inserted_length
    int needs, gives      # the open path that it continues, and the one that it leaves

cdef struct OpenPath:
    # A rule of which some arcs have been applied. An arm that has reached a bend has a mate.
    int mate
    int mate_word  # the dependent through which the mate arrives
    bint outer     # the rule puts this arm beyond its mate, on the same side of the head


cdef class Steps:
    cdef vector[Translation] translations
    cdef vector[vector[int]] translations_of  # for each word
    cdef vector[vector[Step]] steps_of        # for each word, the steps that attach it
    cdef vector[OpenPath] open_paths
    cdef unordered_map[unsigned long long, int] translation_ids

    cdef void add_translation(self, int match, int word, Node* node, int limit) except *
    cdef void add_steps(self, int match, Rule* rule, const int* words) except *
