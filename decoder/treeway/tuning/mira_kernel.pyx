"""An epoch of batch MIRA. The rows of statistics are those of `search/gain.py`."""

cimport cython
from libc.math cimport INFINITY, exp, sqrt

from treeway.search.gain import LONGEST_RATIO

cdef double LONGEST = LONGEST_RATIO
cdef double DECAY = 0.999
cdef double CHARACTERS_A_WORD = 5


cdef double _gain(const float *statistics, double *background, int orders) noexcept:
    """The objective of the background with this translation added, scaled to its size in words."""
    cdef int n
    cdef double matched, precision, recall
    cdef double length = background[orders] + statistics[orders]
    cdef double reference = background[2 * orders] + statistics[2 * orders]
    if orders == 4:  # BLEU
        precision = 1
        for n in range(4):
            precision *= (background[n] + statistics[n]) / (background[4 + n] + statistics[4 + n])
        precision = sqrt(sqrt(precision))
        return precision * reference * (exp(1 - reference / length) if length < reference else 1)
    precision = recall = 0
    for n in range(orders):
        matched = (background[n] + statistics[n]) / orders
        precision += matched / (background[orders + n] + statistics[orders + n])
        recall += matched / (background[2 * orders + n] + statistics[2 * orders + n])
    cdef double chrf = 5 * precision * recall / (4 * precision + recall)
    cdef double padding = exp(min(1 - length / (LONGEST * reference), 0))
    return chrf * padding * reference / CHARACTERS_A_WORD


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
    cdef int orders = background.shape[0] // 3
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
            gain = _gain(&statistics[row, 0], &background[0], orders)
            if score > best_score:
                best, best_score = row, score
            if score + gain > hope_score:
                hope, hope_score = row, score + gain
            if score - gain > fear_score:
                fear, fear_score = row, score - gain

        loss = _gain(&statistics[hope, 0], &background[0], orders)
        loss -= _gain(&statistics[fear, 0], &background[0], orders)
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
