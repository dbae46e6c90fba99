from treeway.corpus.kernels cimport Row
from treeway.grammar.path_code cimport Rule


cdef int read_rule(Row source, Row target, Rule* rule) except -1 nogil
