# mypy: disable-error-code=valid-type
"""The inner loops of tuning: n-gram statistics, and an epoch of batch MIRA.

A row of statistics holds the matched n-grams of lengths 1 to 4, the translation's n-grams of
those lengths, and the reference's length.
"""

import cython
from cython.cimports.libc.math import INFINITY, exp, sqrt
from cython.cimports.libcpp.vector import vector

STATISTICS = 9
DECAY = cython.declare(cython.double, 0.999)


def count_matches(
    words: cython.const[cython.int][::1],
    offsets: cython.const[cython.longlong][::1],
    reference: cython.const[cython.int][::1],
    out: cython.float[:, ::1],
) -> None:
    """Fill a zeroed row of `out` for each translation. A reference n-gram matches only once."""
    used = cython.declare(vector[cython.int])  # for each reference position, a bit a length
    row: cython.Py_ssize_t
    at: cython.Py_ssize_t
    place: cython.Py_ssize_t
    n: cython.int
    size: cython.Py_ssize_t = reference.shape[0]
    for row in range(out.shape[0]):
        end: cython.Py_ssize_t = offsets[row + 1]
        used.assign(size, 0)
        for at in range(offsets[row], end):
            matched: cython.int = 0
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


@cython.cfunc
@cython.exceptval(check=False)
def _gain(statistics: cython.p_const_float, background: cython.p_double) -> cython.double:
    """The BLEU of the background with this translation added, scaled to its size."""
    matched: cython.double = 1
    total: cython.double = 1
    n: cython.int
    for n in range(4):
        matched *= background[n] + statistics[n]
        total *= background[4 + n] + statistics[4 + n]
    length: cython.double = background[4] + statistics[4]
    reference: cython.double = background[8] + statistics[8]
    brevity: cython.double = exp(1 - reference / length) if length < reference else 1
    return sqrt(sqrt(matched / total)) * brevity * reference


@cython.boundscheck(False)
def epoch(
    values: cython.const[cython.float][:, ::1],
    statistics: cython.const[cython.float][:, ::1],
    offsets: cython.const[cython.longlong][::1],
    order: cython.const[cython.longlong][::1],
    step_limit: cython.double,
    weights: cython.double[::1],
    weight_sums: cython.double[::1],
    background: cython.double[::1],
) -> None:
    """For each sentence, move the weights away from its fear and towards its hope."""
    visit: cython.Py_ssize_t
    row: cython.Py_ssize_t
    column: cython.Py_ssize_t
    for visit in range(order.shape[0]):
        best: cython.Py_ssize_t = offsets[order[visit]]
        hope: cython.Py_ssize_t = best
        fear: cython.Py_ssize_t = best
        best_score: cython.double = -INFINITY
        hope_score: cython.double = -INFINITY
        fear_score: cython.double = -INFINITY
        for row in range(offsets[order[visit]], offsets[order[visit] + 1]):
            score: cython.double = 0
            for column in range(weights.shape[0]):
                score += weights[column] * values[row, column]
            gain: cython.double = _gain(
                cython.address(statistics[row, 0]), cython.address(background[0])
            )
            if score > best_score:
                best, best_score = row, score
            if score + gain > hope_score:
                hope, hope_score = row, score + gain
            if score - gain > fear_score:
                fear, fear_score = row, score - gain

        loss: cython.double = _gain(
            cython.address(statistics[hope, 0]), cython.address(background[0])
        )
        loss -= _gain(cython.address(statistics[fear, 0]), cython.address(background[0]))
        norm: cython.double = 0
        for column in range(weights.shape[0]):
            difference: cython.double = values[hope, column] - values[fear, column]
            loss -= weights[column] * difference
            norm += difference * difference
        step: cython.double = min(step_limit, loss / norm) if loss > 0 and norm > 0 else 0
        for column in range(weights.shape[0]):
            weights[column] += step * (values[hope, column] - values[fear, column])
            weight_sums[column] += weights[column]
        for column in range(background.shape[0]):
            background[column] = DECAY * background[column] + statistics[best, column]
