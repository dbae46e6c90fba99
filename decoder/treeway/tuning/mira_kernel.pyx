"""The inner loops of tuning: n-gram statistics, and an epoch of batch MIRA.

A row of statistics holds the matched n-grams of lengths 1 to 4, the translation's n-grams of
those lengths, and the reference's length.
"""

cimport cython
from libc.math cimport INFINITY, exp, sqrt
from libcpp.vector cimport vector

STATISTICS = 9
cdef double DECAY = 0.999


def count_matches(
    const int[::1] words, const long long[::1] offsets, const int[::1] reference, float[:, ::1] out
):
    """Fill a zeroed row of `out` for each translation. A reference n-gram matches only once."""
    cdef Py_ssize_t row, at, place, end
    cdef int n, matched
    cdef vector[int] used  # for each reference position, a bit a length
    cdef Py_ssize_t size = reference.shape[0]
    for row in range(out.shape[0]):
        end = offsets[row + 1]
        used.assign(size, 0)
        for at in range(offsets[row], end):
            matched = 0
            for place in range(size):
                for n in range(min(4, end - at, size - place)):
                    if words[at + n] != reference[place + n]:
                        break
                    if not (matched | used[place]) & 1 << n:
                        matched |= 1 << n
                        used[place] |= 1 << n
                        out[row, n] += 1
        for n in range(4):
            out[row, 4 + n] = max(end - offsets[row] - n, 0)
        out[row, 8] = size


cdef double _gain(const float *statistics, double *background) noexcept:
    """The BLEU of the background with this translation added, scaled to its size."""
    cdef int n
    cdef double matched = 1
    cdef double total = 1
    for n in range(4):
        matched *= background[n] + statistics[n]
        total *= background[4 + n] + statistics[4 + n]
    cdef double length = background[4] + statistics[4]
    cdef double reference = background[8] + statistics[8]
    cdef double brevity = exp(1 - reference / length) if length < reference else 1
    return sqrt(sqrt(matched / total)) * brevity * reference


@cython.boundscheck(False)
def epoch(
    const float[:, ::1] values,
    const float[:, ::1] statistics,
    const long long[::1] offsets,
    const long long[::1] order,
    double step_limit,
    double[::1] weights,
    double[::1] weight_sums,
    double[::1] background,
):
    """For each sentence, move the weights away from its fear and towards its hope."""
    cdef Py_ssize_t visit, row, column, best, hope, fear
    cdef double best_score, hope_score, fear_score, score, gain, loss, norm, difference, step
    for visit in range(order.shape[0]):
        best = offsets[order[visit]]
        hope = best
        fear = best
        best_score = -INFINITY
        hope_score = -INFINITY
        fear_score = -INFINITY
        for row in range(offsets[order[visit]], offsets[order[visit] + 1]):
            score = 0
            for column in range(weights.shape[0]):
                score += weights[column] * values[row, column]
            gain = _gain(&statistics[row, 0], &background[0])
            if score > best_score:
                best, best_score = row, score
            if score + gain > hope_score:
                hope, hope_score = row, score + gain
            if score - gain > fear_score:
                fear, fear_score = row, score - gain

        loss = _gain(&statistics[hope, 0], &background[0])
        loss -= _gain(&statistics[fear, 0], &background[0])
        norm = 0
        for column in range(weights.shape[0]):
            difference = values[hope, column] - values[fear, column]
            loss -= weights[column] * difference
            norm += difference * difference
        step = min(step_limit, loss / norm) if loss > 0 and norm > 0 else 0
        for column in range(weights.shape[0]):
            weights[column] += step * (values[hope, column] - values[fear, column])
            weight_sums[column] += weights[column]
        for column in range(background.shape[0]):
            background[column] = DECAY * background[column] + statistics[best, column]
