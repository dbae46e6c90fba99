# A path rule as two rows of integers, each with one entry a node, in source order.
#
# source entry:  symbol, link
#     symbol is a word id, ANY_WORD, or ANY_WORD - 1 - tag id
#     link is -1 at the top, else MAX_NODES * (1 + relation id, or 0 for any) + the head's position
# target entry:  header, the translation's words, the inserted words
#     header is rank + (1 + words in the translation, or 0 for a wildcard) << 4 + inserted << 16
#
# Stored rule tables hold these rows, so the code never changes within a format version.

cdef enum:
    MAX_NODES = 16
    ANY_WORD = -1
    WILDCARD = -1  # the `length` of a wildcard's translation

cdef struct Node:
    int symbol
    int head
    int relation  # -1 for any
    int rank
    int length
    const int* words
    int inserted_length
    const int* inserted

cdef struct Rule:
    int size
    Node nodes[MAX_NODES]


cdef inline int link_code(int relation, int head) noexcept nogil:
    return -1 if head < 0 else MAX_NODES * (relation + 1) + head


cdef inline int header_code(int rank, int length, int inserted_length) noexcept nogil:
    return rank | (length + 1) << 4 | inserted_length << 16


cdef inline int path_tokens(
    const int* parents, int first, int last, int top, int* tokens
) noexcept nogil:
    """Write the tokens from `first` to `last` in source order; return their number, or -1."""
    cdef int size = 1, token, place, end
    tokens[0] = top
    for end in range(2):
        token = last if end else first
        while token != top:
            if token < 0 or size == MAX_NODES:
                return -1
            place = size
            while place and tokens[place - 1] > token:
                tokens[place] = tokens[place - 1]
                place -= 1
            tokens[place] = token
            size += 1
            token = parents[token]
    return size
