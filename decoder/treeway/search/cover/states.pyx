"""The inner loops of the covering DP: for each set of bits, the cheapest choice that sets it."""

from libcpp.unordered_map cimport unordered_map
from libcpp.vector cimport vector

BITS = 64

cdef enum:
    MAX_STATES = 20_000
    MAX_PAIRS = 2_000_000  # tried in one merge
    NOTHING = -1

ctypedef unsigned long long Bits

cdef struct State:
    Bits bits
    double cost
    int choice

cdef struct Choice:
    # Two earlier choices together, or one and a candidate.
    int earlier, other, candidate


class TooWide(Exception):
    """So many paths meet that the DP would take too long."""


cdef class Choices:
    """The history that all the tables of one problem share."""

    cdef vector[Choice] made


cdef class States:
    cdef vector[State] states
    cdef unordered_map[Bits, int] places
    cdef Choices choices

    def __init__(self, Choices choices):
        self.choices = choices
        self.states.push_back(State(0, 0, NOTHING))
        self.places[0] = 0

    def offer(self, int candidate, double cost, Bits bits, Bits clashes):
        cdef State state
        cdef Choice choice
        cdef size_t place
        # A state that takes the candidate has its bits, and so never takes it twice.
        for place in range(self.states.size()):
            state = self.states[place]
            if bits & ~state.bits and not state.bits & clashes:
                choice = Choice(state.choice, NOTHING, candidate)
                self.note(state.bits | bits, state.cost + cost, choice)

    def merge(self, States other, renaming):
        """`renaming` lists each bit of `other` with its bit here and those that clash with it."""
        if self.states.size() * other.states.size() > MAX_PAIRS:
            raise TooWide
        cdef vector[vector[Bits]] names = renaming
        cdef vector[State] own = self.take_states()
        cdef Bits bits, clashes
        cdef State mine, theirs
        cdef Choice choice
        cdef size_t name
        for theirs in other.states:
            bits = clashes = 0
            for name in range(names.size()):
                if theirs.bits & names[name][0]:
                    bits, clashes = bits | names[name][1], clashes | names[name][2]
            for mine in own:
                if not mine.bits & clashes:
                    choice = Choice(mine.choice, theirs.choice, NOTHING)
                    self.note(mine.bits | bits, mine.cost + theirs.cost, choice)

    def forget(self, Bits mask, bint required):
        cdef State state
        for state in self.take_states():
            if state.bits & mask or not required:
                self.note(state.bits & ~mask, state.cost, Choice(state.choice, NOTHING, NOTHING))

    def best(self):
        if self.states.empty():
            return None
        candidates, waiting = [], [self.states[0].choice]
        while waiting:
            number = waiting.pop()
            if number != NOTHING:
                choice = self.choices.made[number]
                waiting += [choice.earlier, choice.other]
                candidates += [] if choice.candidate == NOTHING else [choice.candidate]
        return sorted(candidates)

    cdef inline void note(self, Bits bits, double cost, Choice choice) except *:
        cdef int* place = &self.places[bits]
        if self.places.size() > self.states.size():
            if self.states.size() == MAX_STATES:
                raise TooWide
            place[0] = self.states.size()
            self.states.push_back(State(bits, cost, NOTHING))
        elif cost >= self.states[place[0]].cost:
            return
        self.states[place[0]] = State(bits, cost, self.choices.made.size())
        self.choices.made.push_back(choice)

    cdef vector[State] take_states(self) noexcept:
        cdef vector[State] taken
        taken.swap(self.states)
        self.places.clear()
        return taken
