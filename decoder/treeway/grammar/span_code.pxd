# A phrase or tree rule as two rows of integers, each the tokens of one side from left to right.
#
#     a word     its id; on the target side plus (1 + the source symbol it is linked to) << 26
#     )          CLOSE
#     (LABEL     -2 - 8 * (1 + label id)
#     a site     -2 - 8 * (1 + label id, or 0 for none) - (1 + its number)
#
# Stored rule tables hold these rows, so the code never changes within a format version.

cdef enum:
    CLOSE = -1
    WORD_BITS = 26
    MAX_SITES = 4


cdef inline int node_code(int label, int site) noexcept nogil:
    """`site` is -1 for an opening bracket."""
    return -2 - 8 * (label + 1) - (site + 1)


cdef inline int label_of(int token) noexcept nogil:
    return (-2 - token) // 8 - 1


cdef inline int site_of(int token) noexcept nogil:
    """The site's number, or -1 for any other token."""
    return (-2 - token) % 8 - 1 if token < CLOSE else -1
