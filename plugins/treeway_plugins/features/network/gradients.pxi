"""The gradients of the network's loss, in one pass without the GIL.

The loss is a sampled softmax which is taught to need no normalising, and an auxiliary softmax.
"""

from cpython.pycapsule cimport PyCapsule_GetName, PyCapsule_GetPointer
from libc.math cimport logf
from libc.stdint cimport int32_t
from libc.string cimport memcpy, memset
from libcpp.vector cimport vector

from treeway_plugins.features.network.bags cimport Table, add_bag, table_of

import numpy as np
from scipy.linalg import cython_blas

from treeway_plugins.features.network.contexts import CENTRE
from treeway_plugins.features.network.layers import NORMALISING, Gradients

ctypedef void (*Sgemm)(
    char*, char*, int*, int*, int*, float*, float*, int*, float*, int*, float*, float*, int*
) noexcept nogil

# Found as `cimport` would find it, which would make scipy a requirement of the build.
cdef object _sgemm = cython_blas.__pyx_capi__["sgemm"]
cdef Sgemm sgemm = <Sgemm> PyCapsule_GetPointer(_sgemm, PyCapsule_GetName(_sgemm))

cdef struct Matrix:
    float* values
    int rows, columns
    bint transposed  # `values` holds it column after column

cdef struct Bags:
    const int* rows
    int size, members

cdef struct Group:
    Bags bags
    Matrix layer, inputs, of_layer, of_inputs


def gradients_of(layers, batch):
    """Forwards, and backwards. Nothing is changed, so threads can share the layers."""
    bias, auxiliary = f"{batch.view}-bias", f"{batch.view}-aside"
    dense = {name: np.empty_like(layers[name]) for name in (*batch.bags, "top", bias, auxiliary)}
    cdef Matrix top = _matrix(layers["top"]), choices = _matrix(layers[auxiliary])
    cdef Matrix of_top = _matrix(dense["top"]), of_choices = _matrix(dense[auxiliary])
    cdef const float[::1] biases = layers[bias], stands_for = batch.stands_for
    cdef float[::1] of_biases = dense[bias]
    cdef const int[::1] words = batch.words, negatives = batch.negatives
    cdef const int[::1] auxiliaries = batch.auxiliaries
    cdef Table inputs = table_of(layers["inputs"]), shortcuts = table_of(layers["shortcuts"])
    cdef Table output_table = table_of(layers["outputs"])
    cdef int size = words.shape[0], sampled = stands_for.shape[0], last = top.columns - 1
    cdef float normalising = NORMALISING

    # The gradient of `x` is `of_x`.
    sparse, scratch = [], []
    cdef vector[Group] groups
    cdef Group group
    for name, bags in batch.bags.items():
        group.bags, group.layer = _bags(bags), _matrix(layers[name])
        group.of_layer = _matrix(dense[name])
        group.inputs = _new(scratch, size, group.layer.rows)
        group.of_inputs = _read_by(sparse, "inputs", bags, group.layer.rows)
        groups.push_back(group)
    centres = batch.bags["source"][:, CENTRE, None].copy()
    cdef Bags centre_bags = _bags(centres), sample = _bags(batch.sample)
    cdef Matrix of_vectors = _read_by(sparse, "shortcuts", centres, top.columns)
    cdef Matrix of_outputs = _read_by(sparse, "outputs", batch.sample, top.columns)
    cdef Matrix hidden = _new(scratch, size, top.rows), of_hidden = _new(scratch, size, top.rows)
    cdef Matrix vectors = _new(scratch, size, top.columns)
    cdef Matrix outputs = _new(scratch, sampled, top.columns)
    cdef Matrix scores = _new(scratch, size, sampled), odds = _new(scratch, size, choices.columns)
    cdef int row, at

    with nogil:
        # Forwards, to the scores of the sampled words and the odds of the auxiliary targets.
        for row in range(size):
            memcpy(_row(hidden, row), &biases[0], top.rows * sizeof(float))
        for group in groups:
            _embed(&inputs, group.bags, group.inputs)
            _multiply(group.inputs, group.layer, hidden, True)
        for at in range(size * top.rows):
            hidden.values[at] = max(hidden.values[at], <float> 0)
        _embed(&shortcuts, centre_bags, vectors)
        _multiply(hidden, top, vectors, True)
        _embed(&output_table, sample, outputs)
        for row in range(size):
            _row(vectors, row)[last] = 1  # So the last column of an output is the word's bias.
        for row in range(sampled):
            _row(outputs, row)[last] += stands_for[row]
        _multiply(vectors, _transposed(outputs), scores, False)
        _multiply(vectors, choices, odds, False)

        # The scores and the odds become their own gradients.
        for row in range(size):
            if words[row] >= 0:
                _row(scores, row)[words[row]] -= stands_for[words[row]]
            if negatives[row] != words[row]:
                _row(scores, row)[negatives[row]] -= stands_for[negatives[row]]
            _softmax_gradient(_row(scores, row), sampled, words[row], normalising)
            _softmax_gradient(_row(odds, row), odds.columns, auxiliaries[row], 0)

        # Backwards.
        _multiply(_transposed(scores), vectors, of_outputs, False)
        _multiply(_transposed(vectors), odds, of_choices, False)
        _multiply(scores, outputs, of_vectors, False)
        _multiply(odds, _transposed(choices), of_vectors, True)
        for row in range(size):
            _row(of_vectors, row)[last] = 0
        _multiply(_transposed(hidden), of_vectors, of_top, False)
        _multiply(of_vectors, _transposed(top), of_hidden, False)
        of_biases[:] = 0
        for row in range(size):
            _through_rectifier(_row(of_hidden, row), _row(hidden, row), &of_biases[0], top.rows)
        for group in groups:
            _multiply(_transposed(group.inputs), of_hidden, group.of_layer, False)
            _multiply(of_hidden, _transposed(group.layer), group.of_inputs, False)
    return Gradients(dense, sparse)


cdef Matrix _matrix(float[:, ::1] array) except *:
    return Matrix(&array[0, 0], array.shape[0], array.shape[1], False)


cdef Bags _bags(const int[:, :, ::1] bags) except *:
    return Bags(&bags[0, 0, 0], bags.shape[0] * bags.shape[1], bags.shape[2])


cdef Matrix _new(list keeper, int rows, int columns) except *:
    keeper.append(array := np.empty((rows, columns), np.float32))
    return _matrix(array)


cdef Matrix _read_by(list sparse, str table, bags, int columns) except *:
    """A place for the gradients of these bags, entered among the sparse ones."""
    array = np.empty((len(bags), columns), np.float32)
    sparse.append((table, bags, array))
    return _matrix(array)


cdef inline float* _row(Matrix matrix, Py_ssize_t row) noexcept nogil:
    return matrix.values + row * matrix.columns


cdef inline Matrix _transposed(Matrix matrix) noexcept nogil:
    return Matrix(matrix.values, matrix.columns, matrix.rows, True)


cdef void _multiply(Matrix left, Matrix right, Matrix out, bint add) noexcept nogil:
    """BLAS reads column after column, so it is asked for the transposed product."""
    cdef char first = b"T" if right.transposed else b"N", second = b"T" if left.transposed else b"N"
    cdef int right_step = max(right.rows if right.transposed else right.columns, 1)
    cdef int left_step = max(left.rows if left.transposed else left.columns, 1)
    cdef float one = 1, kept = add
    sgemm(
        &first, &second, &out.columns, &out.rows, &left.columns, &one, right.values, &right_step,
        left.values, &left_step, &kept, out.values, &out.columns,
    )


cdef int _embed(Table* table, Bags bags, Matrix out) except -1 nogil:
    cdef Py_ssize_t bag
    memset(out.values, 0, bags.size * table.width * sizeof(float))
    for bag in range(bags.size):
        add_bag(out.values + bag * table.width, table, bags.rows + bag * bags.members, bags.members)


cdef inline void _through_rectifier(
    float* gradient, const float* hidden, float* of_biases, int size
) noexcept nogil:
    cdef int at
    for at in range(size):
        gradient[at] *= <float> (hidden[at] > 0)
        of_biases[at] += gradient[at]


cdef void _softmax_gradient(float* scores, int size, int answer, float normalising) noexcept nogil:
    """The limits keep the sums finite and free of slow denormals."""
    cdef float total = 0
    cdef int at
    if answer < 0:
        memset(scores, 0, size * sizeof(float))
        return
    for at in range(size):
        scores[at] = min(max(scores[at], <float> -30), <float> 60)
    for at in range(size):
        scores[at] = _exp(scores[at])
    for at in range(size):
        total += scores[at]
    total = (1 + 2 * normalising * logf(total)) / total
    for at in range(size):
        scores[at] *= total
    scores[answer] -= 1


cdef inline float _exp(float x) noexcept nogil:
    """A power of 2 times six terms of Taylor's series, which compilers make vector instructions."""
    cdef int32_t bits = <int32_t> (x * <float> 1.442695041 + <float> 127.5)
    cdef float rest = x - <float> (bits - 127) * <float> 0.6931471806, power = 0
    bits <<= 23
    memcpy(&power, &bits, 4)
    cdef float tail = <float> (1.0 / 6) + rest * (<float> (1.0 / 24) + rest * <float> (1.0 / 120))
    return power * (<float> 1 + rest * (<float> 1 + rest * (<float> 0.5 + rest * tail)))
