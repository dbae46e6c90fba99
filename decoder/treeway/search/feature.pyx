# cython: auto_pickle=True
"""The base class of features whose score depends on the translations of an edge's children."""

from typing import NamedTuple

from treeway.errors import PluginError


Edge = NamedTuple("Edge", [("target", tuple), ("start", int), ("end", int)])
Edge.__doc__ = "One step of a translation: words and child numbers, and the source span."


cdef class StatefulFeature:
    """The base class of a feature that scores each hypothesis from the states of its children.

    Extend it in Python with `score_edge`, and if need be `prepare` and `score_goal`.
    A state is any hashable value that holds what the parent edges need to know.
    """

    def prepare(self, forest):
        """Called once a sentence, before its edges are scored."""

    def score_edge(self, edge, states):
        """Return the edge's state and its values, given the states of its children."""
        raise NotImplementedError("a StatefulFeature needs a `score_edge` method")

    def score_goal(self, state):
        """Return the values that are still owed when `state` is that of the whole sentence."""
        return [0.0] * len(self.weights)

    cdef int state_size(self) noexcept:
        return 1

    cdef int begin(self, forest) except -1:
        self._forest, self._states, self._state_ids = forest, [], {}
        self.prepare(forest)
        return 0

    cdef int score(self, EdgeView* edge, const int** children, int* state, float* values) except -1:
        cdef int symbol
        target = [
            self._forest.word(symbol) if symbol >= 0 else -1 - symbol
            for symbol in edge.target[:edge.length]
        ]
        states = [self._states[children[child][0]] for child in range(edge.children)]
        new_state, scores = self.score_edge(Edge(tuple(target), edge.start, edge.end), states)
        state[0] = self._state_ids.setdefault(new_state, len(self._states))
        if state[0] == len(self._states):
            self._states.append(new_state)
        return self._write(scores, values)

    cdef int finish(self, const int* state, float* values) except -1:
        return self._write(self.score_goal(self._states[state[0]]), values)

    cdef int estimate(self, EdgeView* edge, float* values) except -1:
        return 0

    cdef int _write(self, object values, float* out) except -1:
        if len(values) != len(self.weights):
            raise PluginError(
                f"the feature {self.name!r} has {len(self.weights)} weights "
                f"but gave {len(values)} values"
            )
        for number, value in enumerate(values):
            out[<int> number] = value
            if not -1e30 < value < 1e30:
                raise PluginError(f"the feature {self.name!r} gave the value {value}")
        return 0


cdef class NogilFeature(StatefulFeature):
    """For Cython. A step that is not replaced takes the GIL and does as a `StatefulFeature`."""

    cdef int score_nogil(
        self, EdgeView* edge, const int** children, int* state, float* values
    ) except -1 nogil:
        with gil:
            return self.score(edge, children, state, values)

    cdef int finish_nogil(self, const int* state, float* values) except -1 nogil:
        with gil:
            return self.finish(state, values)

    cdef int estimate_nogil(self, EdgeView* edge, float* values) except -1 nogil:
        return 0
