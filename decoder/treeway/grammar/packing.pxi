"""Packs a rule table into bytes, and finds rules in those without unpacking the others.

The *records* stand in the order of their sources' hashes. A number is a varint, as in LEB128.

    record   the source's row; then its rules, the best first. Each part opens with its bytes.
    rule     the number of its target's tokens, those tokens, and its five scores
    token    a number, whose low two bits say how to read the rest: its tag
    score    a count c; c / P for each of the two probabilities; 1 + the level of each lexical
             weight. A score that is no such whole number is 0 and then its 32 bits.

So nothing is lost. The *index* cuts the range of hashes into equal buckets. An entry has where its
bucket's records start, and in its low bits their checksum, which every look-up checks.
"""

cimport cython
from libc.math cimport INFINITY, log
from libc.string cimport memcmp, memcpy
from libcpp.vector cimport vector

from treeway.corpus.kernels cimport Row, Rows, array_of, hash_row
from treeway.grammar.span_code cimport WORD_BITS

import numpy as np

from treeway.corpus.arrays import Ragged
from treeway.errors import TreewayError
from treeway.grammar.rules import SMALLEST_SCORE

ctypedef unsigned char Byte
ctypedef unsigned long long Number

cdef enum:
    SOURCES_A_BUCKET = 4
    CHECKSUM_BITS = 24
    LEVELS_A_NAT = 8
    LEVEL_COUNT = 680  # The last is just above the smallest score.

cdef enum:
    DIRECT, INVERSE, LEXICAL, INVERSE_LEXICAL, COUNT, SCORES

cdef enum:  # tags
    NEGATIVE    # the token is -1 - the rest
    PLAIN       # it is the rest
    NEXT_LINK   # above WORD_BITS, it has 1 more than the last token that had anything there
    OTHER_LINK  # there it has the next number

cdef struct Reader:
    const Byte* at  # NULL once it has tried to read past the end
    const Byte* end

cdef int[5] STORED_ORDER = [COUNT, DIRECT, INVERSE, LEXICAL, INVERSE_LEXICAL]
cdef float SMALLEST_COUNT = SMALLEST_SCORE
_LEVELS = np.exp(-np.arange(LEVEL_COUNT) / LEVELS_A_NAT).astype(np.float32)
cdef vector[float] LEVELS = _LEVELS


def nearest_levels(weights):
    """Lexical weights that take a byte or two each. None moves by more than 7%."""
    levels = np.rint(-LEVELS_A_NAT * np.log(weights, dtype=np.float64))
    return _LEVELS[levels.clip(0, LEVEL_COUNT - 1).astype(np.int64)]


def pack(table):
    """The records of an `ArrayTable`."""
    cdef Rows sources = Rows(table.sources), targets = Rows(table.targets)
    cdef const long long[::1] offsets = table.rule_offsets
    cdef const float[:, ::1] scores = table.scores
    cdef vector[Byte] records, part
    cdef Py_ssize_t source, rule
    for source in range(sources.size):
        _write_row(part, sources.row(source))
        _move_part(records, part)
        for rule in range(offsets[source], offsets[source + 1]):
            _write(part, targets.row(rule).size)
            _write_row(part, targets.row(rule))
            _write_scores(part, &scores[rule, 0])
        _move_part(records, part)
    return (<char*> records.data())[:records.size()] if records.size() else b""


@cython.boundscheck(False)
def index_of(const Byte[::1] records, Py_ssize_t sources):
    """`records` are as `pack` made them, and have so many sources."""
    cdef Py_ssize_t buckets = sources // SOURCES_A_BUCKET + 1, bucket = 0, own
    index = np.full(buckets + 1, records.shape[0], np.uint64)
    cdef Number[::1] entries = index
    cdef const Byte* first = &records[0]
    cdef Reader reader = Reader(first, first + records.shape[0])
    cdef vector[int] row
    while reader.at != reader.end:
        start = reader.at - first
        _read_source(_read_part(&reader), row)
        _read_part(&reader)
        own = _bucket(Row(row.data(), row.size()), buckets)
        while bucket <= own:
            entries[bucket], bucket = start, bucket + 1
    for bucket in range(buckets):
        reader = Reader(first + entries[bucket], first + entries[bucket + 1])
        entries[bucket] = entries[bucket] << CHECKSUM_BITS | _checksum(reader, bucket)
    entries[buckets] <<= CHECKSUM_BITS
    return index


cdef struct Rules:
    # The columns of `Found`.
    vector[int] sources, tokens
    vector[long long] ids, offsets
    vector[float] scores


@cython.final
@cython.boundscheck(False)
@cython.initializedcheck(False)
cdef class Records:
    """Whatever is read is checked; if it is wrong, `complaint` is raised. An id is a position."""

    cdef const Byte[::1] records
    cdef const Number[::1] index
    cdef unsigned char[::1] checked  # for each bucket; threads can only agree about it
    cdef Soundness soundness
    cdef str complaint
    cdef readonly Py_ssize_t buckets

    def __init__(self, records, index, soundness, complaint):
        self.records, self.index = records, index
        self.soundness, self.complaint, self.buckets = soundness, complaint, len(index) - 1
        if self.buckets < 1 or index[self.buckets] != len(records) << CHECKSUM_BITS:
            raise TreewayError(complaint)
        self.checked = np.zeros(self.buckets, np.uint8)

    def find(self, sources, const int[::1] limits):
        """The best `limits[i]` rules of each source `i`."""
        cdef Rows wanted = Rows(sources)
        cdef Rules found
        cdef vector[Byte] key
        cdef Reader bucket, source, rules
        cdef int number
        if limits.shape[0] != wanted.size:
            raise ValueError("each source needs a limit")
        with nogil:
            for number in range(wanted.size):
                key.clear()
                _write_row(key, wanted.row(number))
                self.open(_bucket(wanted.row(number), self.buckets), &bucket)
                while self.next_record(&bucket, &source, &rules):
                    if source.end - source.at != <Py_ssize_t> key.size():
                        continue
                    if memcmp(source.at, key.data(), key.size()) == 0:
                        self.read(rules, wanted.row(number), number, limits[number], &found)
                        break
        return _found(&found)

    def unpack(self, Py_ssize_t start, Py_ssize_t stop):
        """The sources of a range of buckets, and all their rules."""
        cdef Rules found
        cdef vector[int] row, tokens
        cdef vector[long long] offsets = [0]
        cdef Reader bucket, source, rules
        cdef Py_ssize_t number
        for number in range(max(start, 0), min(stop, self.buckets)):
            self.open(number, &bucket)
            while self.next_record(&bucket, &source, &rules):
                if not _read_source(source, row):
                    self.refuse()
                self.read(rules, Row(row.data(), row.size()), offsets.size() - 1, -1, &found)
                tokens.insert(tokens.end(), row.begin(), row.end())
                offsets.push_back(tokens.size())
        return Ragged(array_of(tokens), array_of(offsets)), _found(&found)

    cdef int open(self, Py_ssize_t bucket, Reader* reader) except -1 nogil:
        cdef Number start = self.index[bucket] >> CHECKSUM_BITS
        cdef Number end = self.index[bucket + 1] >> CHECKSUM_BITS
        if not start <= end <= <Number> self.records.shape[0]:
            self.refuse()
        reader[0] = Reader(&self.records[start], &self.records[end])
        if not self.checked[bucket]:
            if self.index[bucket] != start << CHECKSUM_BITS | _checksum(reader[0], bucket):
                self.refuse()
            self.checked[bucket] = True
        return 0

    cdef bint next_record(self, Reader* bucket, Reader* source, Reader* rules) except -1 nogil:
        if bucket.at == bucket.end:
            return False
        source[0] = _read_part(bucket)
        rules[0] = _read_part(bucket)
        if bucket.at == NULL:
            self.refuse()
        return True

    cdef int read(
        self, Reader rules, Row source, int number, int limit, Rules* found
    ) except -1 nogil:
        """Add up to `limit` rules of a record, or all for -1."""
        cdef Side side = self.soundness.source(source)
        cdef size_t start, size
        cdef Row target
        while limit and rules.at != rules.end:
            limit -= 1
            found.ids.push_back(rules.at - &self.records[0])
            found.sources.push_back(number)
            start, size = found.tokens.size(), _read(&rules)
            if rules.at == NULL or size > <size_t> (rules.end - rules.at):
                self.refuse()
            _read_row(&rules, size, found.tokens)
            found.offsets.push_back(start)
            found.scores.resize(found.scores.size() + SCORES)
            target = Row(found.tokens.data() + start, found.tokens.size() - start)
            if not (
                _read_scores(&rules, &found.scores.back() - COUNT)
                and self.soundness.translates(target, source, side)
            ):
                self.refuse()
        return 0

    cdef int refuse(self) except -1 with gil:
        raise TreewayError(self.complaint)


cdef tuple _found(Rules* rules):
    rules.offsets.push_back(rules.tokens.size())
    targets = Ragged(array_of(rules.tokens), array_of(rules.offsets))
    scores = array_of(rules.scores).reshape(-1, SCORES)
    return array_of(rules.sources), array_of(rules.ids), targets, scores


cdef inline Py_ssize_t _bucket(Row source, Number buckets) noexcept nogil:
    return (hash_row(source) >> 32) * buckets >> 32


cdef Number _checksum(Reader reader, Number bucket) noexcept nogil:
    cdef Number odd = 0x9E3779B97F4A7C15ULL, mixed = (bucket + 1) * odd + (reader.end - reader.at)
    cdef Number word = 0
    while reader.end - reader.at >= 8:
        memcpy(&word, reader.at, 8)
        reader.at += 8
        mixed = (mixed ^ mixed >> 32 ^ word) * odd
    word = 0
    while reader.at != reader.end:
        word = word << 8 | reader.at[0]
        reader.at += 1
    mixed = (mixed ^ mixed >> 32 ^ word) * odd
    return (mixed ^ mixed >> 32) * odd >> 64 - CHECKSUM_BITS


cdef inline int _write(vector[Byte]& out, Number number) except -1 nogil:
    while number >= 128:
        out.push_back(number & 127 | 128)
        number >>= 7
    out.push_back(number)
    return 0


cdef inline Number _read(Reader* reader) noexcept nogil:
    cdef Number number = 0
    cdef int shift = 0
    cdef Byte byte
    while reader.at != NULL and reader.at != reader.end and shift < 64:
        byte = reader.at[0]
        number |= <Number> (byte & 127) << shift
        reader.at, shift = reader.at + 1, shift + 7
        if byte < 128:
            return number
    reader.at = NULL
    return 0


cdef int _move_part(vector[Byte]& out, vector[Byte]& part) except -1:
    _write(out, part.size())
    out.insert(out.end(), part.begin(), part.end())
    part.clear()
    return 0


cdef inline Reader _read_part(Reader* reader) noexcept nogil:
    cdef Number size = _read(reader)
    if reader.at == NULL or size > <Number> (reader.end - reader.at):
        reader.at = NULL
        return reader[0]
    reader.at += size
    return Reader(reader.at - size, reader.at)


cdef int _write_row(vector[Byte]& out, Row row) except -1 nogil:
    cdef int token, link, last_link = 0
    cdef Number word
    for token in row.values[:row.size]:
        word, link = token & (1 << WORD_BITS) - 1, token >> WORD_BITS
        if token < 0:
            _write(out, <Number> (-1 - token) << 2 | NEGATIVE)
        elif link == 0:
            _write(out, word << 2 | PLAIN)
        elif link == last_link + 1:
            _write(out, word << 2 | NEXT_LINK)
        else:
            _write(out, word << 2 | OTHER_LINK)
            _write(out, link)
        last_link = link if link > 0 else last_link
    return 0


cdef int _read_row(Reader* reader, size_t size, vector[int]& tokens) except -1 nogil:
    """Append `size` tokens, or as many as there are."""
    cdef Number number, link = 0
    while size and reader.at != NULL and reader.at != reader.end:
        size, number = size - 1, _read(reader)
        if number & 3 == NEGATIVE:
            tokens.push_back(~(number >> 2))
        elif number & 3 == PLAIN:
            tokens.push_back(number >> 2)
        else:
            link = link + 1 if number & 3 == NEXT_LINK else _read(reader)
            tokens.push_back(number >> 2 | link << WORD_BITS)
    return 0


cdef bint _read_source(Reader source, vector[int]& row) except -1:
    row.clear()
    _read_row(&source, source.end - source.at, row)
    return source.at != NULL


cdef int _write_scores(vector[Byte]& out, const float* scores) except -1:
    cdef int score
    cdef double guess
    cdef Number code
    for score in STORED_ORDER:
        if score == COUNT:
            guess = scores[COUNT]
        elif score in (DIRECT, INVERSE):
            guess = <double> scores[COUNT] / scores[score]
        else:
            guess = 1 - LEVELS_A_NAT * log(scores[score])
        code = <Number> (guess + 0.5) if 0 <= guess < 1e9 else 0
        if code and _score(code, score, scores[COUNT]) == scores[score]:
            _write(out, code)
        else:
            _write(out, 0)
            out.insert(out.end(), <const Byte*> &scores[score], <const Byte*> &scores[score + 1])
    return 0


cdef bint _read_scores(Reader* reader, float* scores) noexcept nogil:
    """Whether they are all there, positive and finite."""
    cdef int score
    cdef Number code
    for score in STORED_ORDER:
        code = _read(reader)
        if code:
            scores[score] = _score(code, score, scores[COUNT])
        elif reader.at != NULL and reader.end - reader.at >= 4:
            memcpy(&scores[score], reader.at, 4)
            reader.at += 4
        else:
            return False
        if not 0 < scores[score] < INFINITY:
            return False
    return scores[COUNT] >= SMALLEST_COUNT


cdef inline float _score(Number code, int score, double count) noexcept nogil:
    if score == COUNT:
        return code
    if score in (DIRECT, INVERSE):
        return count / code
    return LEVELS[code - 1] if code <= LEVEL_COUNT else 0
