"""Lists the elementary trees of a text, and writes fragments as rows (see `span_code.pxd`)."""

cimport cython
from libcpp.algorithm cimport reverse
from libcpp.vector cimport vector

from treeway.corpus.kernels cimport array_of
from treeway.grammar.span_code cimport CLOSE, MAX_SITES, WORD_BITS, node_code

from treeway.corpus.arrays import Ragged
from treeway.errors import TreewayError


cdef class _Trees:
    cdef const int[::1] starts, ends, parents, labels
    cdef const unsigned char[::1] is_part

    def __init__(self, trees):
        self.starts, self.ends, self.parents = trees.starts, trees.ends, trees.parents
        self.labels, self.is_part = trees.labels, trees.is_part.view("uint8")

    cdef inline int wider(self, int node) except -2 nogil:
        """The next node that starts where this one does, or -1."""
        cdef int parent = self.parents[node]
        return parent if parent >= 0 and self.starts[parent] == self.starts[node] else -1

    cdef inline int node(self, int start, int end) except -1 nogil:
        cdef int node = 2 * start
        while node >= 0 and self.ends[node] != end:
            node = self.wider(node)
        if node < 0:
            raise TreewayError("a site of a tree is not one of its nodes")
        return node


def all_phrases(const long long[::1] offsets, int max_words):
    """The start and the end of every run of up to `max_words` words in one sentence."""
    cdef vector[int] spans
    cdef Py_ssize_t sentence, start, end
    for sentence in range(offsets.shape[0] - 1):
        for start in range(offsets[sentence], offsets[sentence + 1]):
            for end in range(start + 1, min(start + max_words, offsets[sentence + 1]) + 1):
                spans.push_back(start)
                spans.push_back(end)
    return array_of(spans).reshape(-1, 2)


def all_fragments(trees, int max_symbols, int max_sites, int sequence_sites):
    """For each fragment, its span and then those of its sites."""
    cdef _Lister lister = _Lister(trees)
    lister.max_symbols, lister.max_sites = max_symbols, max_sites
    lister.sequence_sites = sequence_sites
    cdef int start
    for start in range(lister.starts.shape[0] // 2):
        lister.spans[0] = start
        lister.add_symbol(start, 2 * start, 1, 0)
    return array_of(lister.found).reshape(-1, 1 + max_sites, 2)


@cython.final
cdef class _Lister(_Trees):
    cdef int max_symbols, max_sites, sequence_sites
    cdef int spans[2 + 2 * MAX_SITES]
    cdef vector[int] found

    cdef int add_symbol(self, int token, int root, int symbols, int sites) except -1 nogil:
        """Go on with the word at `token`, and with each node that starts there as a site."""
        self.reach(token + 1, root, symbols, sites)
        cdef int node = 2 * token
        while node >= 0 and sites < self.max_sites:
            self.spans[2 + 2 * sites], self.spans[3 + 2 * sites] = token, self.ends[node]
            self.reach(self.ends[node], root, symbols, sites + 1)
            self.spans[2 + 2 * sites] = self.spans[3 + 2 * sites] = 0
            node = self.wider(node)

    cdef int reach(self, int end, int root, int symbols, int sites) except -1 nogil:
        """`root` climbs to the narrowest node from the start that holds the fragment, or is -1."""
        while root >= 0 and self.ends[root] < end:
            root = self.wider(root)
        cdef bint is_tree = root >= 0 and self.ends[root] == end
        cdef bint is_sequence = sites <= self.sequence_sites and sites < symbols
        if is_sequence or is_tree and not symbols == sites == 1:
            self.spans[1] = end
            self.found.insert(self.found.end(), &self.spans[0], &self.spans[2 + 2 * self.max_sites])
        # Between two sentences no node splits, so that number has an empty span.
        if symbols < self.max_symbols and self.ends[2 * end - 1]:
            if root >= 0 or sites <= self.sequence_sites:
                self.add_symbol(end, root, symbols + 1, sites)


def fragment_rows(fragments, sources, const int[::1] partners):
    """With `sources`, these are target sides: their words carry links, and a lone one its tag."""
    cdef _Trees trees = None if fragments.trees is None else _Trees(fragments.trees)
    cdef const int[::1] ids = fragments.text.ids
    cdef const int[:, ::1] spans = fragments.spans, source_spans
    cdef const int[:, :, ::1] sites = fragments.sites, source_sites
    cdef bint is_target = sources is not None
    if is_target:
        source_spans, source_sites = sources.spans, sources.sites
    cdef vector[long long] offsets = [0]
    cdef vector[int] out
    cdef Py_ssize_t row
    cdef int start, end, token, following, site, number, node = 0, code
    for row in range(spans.shape[0]):
        token = start = spans[row, 0]
        end = spans[row, 1]
        while token < end:
            site, following, code = -1, token + 1, ids[token]
            for number in range(sites.shape[1]):
                if sites[row, number, 0] == token < sites[row, number, 1]:
                    site, following = number, sites[row, number, 1]
            if trees is not None:
                node = trees.node(token, following)
            if site >= 0:
                code = node_code(-1 if trees is None else trees.labels[node], site)
            elif is_target:
                number = _symbol(partners[token], source_spans, source_sites, row)
                code |= (number + 1) << WORD_BITS
            if trees is None:
                out.push_back(code)
            elif is_target and site < 0 and end - start == 1:
                out.push_back(node_code(trees.labels[node], -1))
                out.push_back(code)
                out.push_back(CLOSE)
            else:
                _bracket(trees, node, code, start, end, &out)
            token = following
        offsets.push_back(out.size())
    return Ragged(array_of(out), array_of(offsets))


cdef int _bracket(
    _Trees trees, int leaf, int code, int start, int end, vector[int]* out
) except -1 nogil:
    """Write a leaf in the brackets that open and close at it. A part shows only as the root."""
    cdef size_t opened = out.size()
    cdef int node = trees.parents[leaf], closing = 0
    while node >= 0 and start <= trees.starts[node] and trees.ends[node] <= end:
        if not trees.is_part[node] or trees.ends[node] - trees.starts[node] == end - start:
            if trees.starts[node] == trees.starts[leaf]:
                out.push_back(node_code(trees.labels[node], -1))
            closing += trees.ends[node] == trees.ends[leaf]
        node = trees.parents[node]
    reverse(out.begin() + opened, out.end())
    out.push_back(code)
    out.resize(out.size() + closing, CLOSE)


cdef inline int _symbol(
    int token, const int[:, ::1] spans, const int[:, :, ::1] sites, Py_ssize_t row
) except -2 nogil:
    """The token's place among the words and sites of a fragment, or -1 if it is no word of it."""
    if not spans[row, 0] <= token < spans[row, 1]:
        return -1
    cdef int place = token - spans[row, 0], site
    for site in range(sites.shape[1]):
        if sites[row, site, 0] <= token < sites[row, site, 1]:
            return -1
        if sites[row, site, 0] < sites[row, site, 1] <= token:
            place -= sites[row, site, 1] - sites[row, site, 0] - 1
    return place
