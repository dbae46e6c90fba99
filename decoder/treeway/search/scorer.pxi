"""Scores the edges of one forest with all the features at once."""

cimport cython
from cpython.ref cimport PyObject
from libc.math cimport isfinite
from libcpp.vector cimport vector

from treeway.search.feature cimport EdgeView, NogilFeature, StatefulFeature

import numpy as np

from treeway.errors import PluginError, TreewayError, describe

cdef struct Column:
    # One value of a feature without state, for every rule or for every join.
    const char* values  # of floats, `stride` bytes apart
    Py_ssize_t stride
    int number  # among all values

cdef struct Stateful:
    PyObject* feature  # a NogilFeature
    int state, values  # where its own start, in those of a hypothesis


@cython.final
cdef class ForestScorer:
    """`rules`, `joins` and `stateful` list the features that score each.

    An entry has a feature's name, its rows of values or its scorer, and its columns.
    """

    cdef Forest forest
    cdef int width
    cdef list owners  # of what the pointers point to
    cdef vector[Column] rule_columns, join_columns
    cdef vector[double] rule_scores, join_scores
    cdef vector[Stateful] stateful
    cdef vector[int] columns  # of the stateful values, among all values
    cdef vector[double] stateful_weights
    cdef vector[float] estimates
    cdef int state_size, value_count
    cdef bint needs_gil

    def __init__(self, Forest forest, weights, rules, joins, stateful):
        self.forest, self.width, self.owners = forest, len(weights), [rules, joins]
        self.rule_scores.resize(len(forest.rules))
        self.join_scores.resize(forest.join_is_free.size())
        self.add_columns(rules, weights, self.rule_columns, self.rule_scores)
        self.add_columns(joins, weights, self.join_columns, self.join_scores)
        cdef StatefulFeature feature
        for name, feature, columns in stateful:
            try:
                feature.begin(forest)
            except Exception as error:
                raise _blamed(name, error) from error
            caller = feature
            if not isinstance(feature, NogilFeature):
                caller, self.needs_gil = _WithGil(name, feature), True
            self.owners.append(caller)
            self.stateful.push_back(Stateful(<PyObject*> caller, self.state_size, self.value_count))
            self.state_size += feature.state_size()
            self.value_count += len(columns)
            for column in columns:
                self.columns.push_back(column)
                self.stateful_weights.push_back(weights[column])

    @cython.boundscheck(False)
    cdef int add_columns(
        self, given, const double[::1] weights, vector[Column]& columns, vector[double]& scores
    ) except -1:
        cdef const float[:, :] values
        cdef Py_ssize_t own
        for name, values, numbers in given:
            if values.shape[0] != <Py_ssize_t> scores.size() or values.shape[1] != len(numbers):
                raise ValueError(f"the values of {name!r} have the wrong shape")
            for own, number in enumerate(numbers):
                columns.push_back(Column(<const char*> &values[0, own], values.strides[0], number))
        if not _add_weighted(columns, &weights[0], scores):
            raise not_finite([name for name, rows, _ in given if not np.isfinite(rows).all()][0])
        return 0

    cdef EdgeView view(self, Edge* edge) noexcept nogil:
        cell = &self.forest.cells[self.forest.cell_of[edge.head]]
        return EdgeView(
            self.forest.symbols.data() + edge.target, self.forest.affiliations.data() + edge.target,
            edge.length, edge.arity, cell.start, cell.end, cell.stage == GLUE_PREFIX,
            edge.rule, edge.join,
        )

    cdef double fixed_score(self, Edge* edge) noexcept nogil:
        """What the features without state give the edge."""
        cdef double score = 0 if edge.rule == NONE else self.rule_scores[edge.rule]
        return score if edge.join == NONE else score + self.join_scores[edge.join]

    cdef double estimate(self, Edge* edge) except? -1e300 nogil:
        """A guess at what the features with state will give the edge's own words."""
        if edge.length == edge.arity:
            return 0
        cdef EdgeView view = self.view(edge)
        cdef Stateful each
        self.estimates.assign(<size_t> self.value_count, 0)
        for each in self.stateful:
            (<NogilFeature> each.feature).estimate_nogil(&view, &self.estimates[each.values])
        return self.weigh(self.estimates.data())

    cdef double apply(
        self, Edge* edge, const int** children, int* state, float* values
    ) except? -1e300 nogil:
        """Fill in the zeroed `state` and `values`; return the score of those values."""
        cdef const int* own[MAX_TAILS]
        cdef EdgeView view = self.view(edge)
        cdef Stateful each
        cdef int child
        for each in self.stateful:
            for child in range(edge.arity):
                own[child] = children[child] + each.state
            if edge.head == self.forest.goal:
                (<NogilFeature> each.feature).finish_nogil(own[0], values + each.values)
            else:
                (<NogilFeature> each.feature).score_nogil(
                    &view, own, state + each.state, values + each.values
                )
        return self.weigh(values)

    cdef double weigh(self, const float* values) noexcept nogil:
        cdef double score = 0
        cdef int number
        for number in range(self.value_count):
            score += self.stateful_weights[number] * values[number]
        return score

    cdef void add_values(self, Edge* edge, const float* stateful, float* totals) noexcept nogil:
        """Add to `totals`, which has a place for every weight, all the values of one edge."""
        cdef Column column
        cdef int number
        if edge.rule != NONE:
            for column in self.rule_columns:
                totals[column.number] += _value(column, edge.rule)
        if edge.join != NONE:
            for column in self.join_columns:
                totals[column.number] += _value(column, edge.join)
        for number in range(self.value_count):
            totals[self.columns[number]] += stateful[number]


cdef inline float _value(Column column, Py_ssize_t row) noexcept nogil:
    return (<const float*> (column.values + row * column.stride))[0]


cdef bint _add_weighted(
    vector[Column]& columns, const double* weights, vector[double]& scores
) noexcept nogil:
    """Whether all are finite. Not numpy's matrix product, which rounds as the processor likes."""
    cdef double* sums = scores.data()
    cdef size_t row, rows = scores.size()
    cdef Column column
    cdef double weight
    for column in columns:
        weight = weights[column.number]
        for row in range(rows):
            sums[row] += _value(column, row) * weight
    for row in range(rows):
        if not isfinite(sums[row]):
            return False
    return True


cdef class _WithGil(NogilFeature):
    """Calls a feature that needs the GIL, and names it if it fails."""

    cdef object name
    cdef StatefulFeature feature

    def __init__(self, name, feature):
        self.name, self.feature = name, feature

    cdef int score(self, EdgeView* edge, const int** children, int* state, float* values) except -1:
        try:
            return self.feature.score(edge, children, state, values)
        except Exception as error:
            raise _blamed(self.name, error) from error

    cdef int finish(self, const int* state, float* values) except -1:
        try:
            return self.feature.finish(state, values)
        except Exception as error:
            raise _blamed(self.name, error) from error

    cdef int estimate_nogil(self, EdgeView* edge, float* values) except -1 nogil:
        with gil:
            try:
                return self.feature.estimate(edge, values)
            except Exception as error:
                raise _blamed(self.name, error) from error


def not_finite(name):
    return PluginError(f"the feature {name!r} gave a value that is not a finite number")


def _blamed(name, error):
    if isinstance(error, TreewayError):
        return PluginError(str(error))
    return PluginError(f"the feature {name!r} failed: {describe(error)}")
