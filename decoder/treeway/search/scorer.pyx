"""Scores the edges of one forest with all the features at once."""

from treeway.search.feature cimport StatefulFeature
from treeway.search.forest cimport MAX_TAILS, NONE, GLUE_PREFIX

from treeway.errors import PluginError, TreewayError, describe


cdef class ForestScorer:
    """`rule_values` and `join_values` have a column for every weight.

    `stateful` lists the name, the scorer and the columns of each feature with state.
    """

    def __init__(self, Forest forest, weights, rule_values, join_values, stateful):
        self.forest = forest
        self.rule_values, self.join_values = rule_values, join_values
        self.rule_scores = _weighted_sums(rule_values, weights)
        self.join_scores = _weighted_sums(join_values, weights)
        self.names, self.features = [], []
        cdef StatefulFeature feature
        for name, feature, columns in stateful:
            try:
                feature.begin(forest)
            except Exception as error:
                raise _blamed(name, error) from error
            self.names.append(name)
            self.features.append(feature)
            self.state_starts.push_back(self.state_size)
            self.value_starts.push_back(self.value_count)
            self.state_size += feature.state_size()
            self.value_count += len(columns)
            for column in columns:
                self.columns.push_back(column)
                self.stateful_weights.push_back(weights[column])

    cdef EdgeView view(self, Edge* edge) noexcept:
        cell = &self.forest.cells[self.forest.cell_of[edge.head]]
        return EdgeView(
            self.forest.symbols.data() + edge.target, self.forest.affiliations.data() + edge.target,
            edge.length, edge.arity, cell.start, cell.end, cell.stage == GLUE_PREFIX,
            edge.rule, edge.join,
        )

    cdef double fixed_score(self, Edge* edge) except? -1:
        """What the features without state give the edge."""
        cdef double score = 0 if edge.rule == NONE else self.rule_scores.at(edge.rule)
        return score if edge.join == NONE else score + self.join_scores.at(edge.join)

    cdef double estimate(self, Edge* edge) except? -1:
        """A guess at what the features with state will give the edge's own words."""
        if edge.length == edge.arity:
            return 0
        cdef vector[float] values = vector[float](self.value_count)
        cdef EdgeView view = self.view(edge)
        cdef StatefulFeature feature
        cdef int number
        for number in range(len(self.features)):
            feature = <StatefulFeature> self.features[number]
            try:
                feature.estimate(&view, &values[self.value_starts[number]])
            except Exception as error:
                raise _blamed(self.names[number], error) from error
        return self.weigh(values.data())

    cdef double apply(self, Edge* edge, const int** children, int* state, float* values) except? -1:
        """Fill in the zeroed `state` and `values`; return the score of those values."""
        cdef const int* own[MAX_TAILS]
        cdef EdgeView view = self.view(edge)
        cdef StatefulFeature feature
        cdef int number, child, start
        for number in range(len(self.features)):
            feature, start = <StatefulFeature> self.features[number], self.state_starts[number]
            for child in range(edge.arity):
                own[child] = children[child] + start
            try:
                if edge.head == self.forest.goal:
                    feature.finish(own[0], values + self.value_starts[number])
                else:
                    feature.score(&view, own, state + start, values + self.value_starts[number])
            except Exception as error:
                raise _blamed(self.names[number], error) from error
        return self.weigh(values)

    cdef double weigh(self, const float* values) noexcept:
        cdef double score = 0
        cdef int number
        for number in range(self.value_count):
            score += self.stateful_weights[number] * values[number]
        return score

    cdef void add_values(self, Edge* edge, const float* stateful, float* totals) except *:
        """Add to `totals`, which has a place for every weight, all the values of one edge."""
        cdef int column
        if edge.rule != NONE:
            for column in range(self.rule_values.shape[1]):
                totals[column] += self.rule_values[edge.rule, column]
        if edge.join != NONE:
            for column in range(self.join_values.shape[1]):
                totals[column] += self.join_values[edge.join, column]
        for column in range(self.value_count):
            totals[self.columns[column]] += stateful[column]


cdef vector[double] _weighted_sums(const float[:, ::1] values, const double[::1] weights) except *:
    """Not numpy's matrix product, whose rounding depends on the processor."""
    cdef vector[double] sums = vector[double](values.shape[0])
    cdef Py_ssize_t row, column
    for row in range(values.shape[0]):
        for column in range(values.shape[1]):
            sums[row] += values[row, column] * weights[column]
    return sums


def _blamed(name, error):
    if isinstance(error, TreewayError):
        return PluginError(str(error))
    return PluginError(f"the feature {name!r} failed: {describe(error)}")
