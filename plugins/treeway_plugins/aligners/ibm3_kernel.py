# mypy: disable-error-code=valid-type
"""Model 3's hill climbing and counting, by the ratio of a neighbour's probability to the centre's.

Invariant: target word `j` of the pair comes from `origins[row + j]`, where the source's length
stands for NULL; `made[i]` words come from `i`; and `gain[i]` and `loss[i]` are the factors by
which the fertility terms change if `i` makes one word more, or one fewer.
"""

import cython
import numpy as np

# Stands in for a ratio of 0, so that the climb finds its way out of an impossible alignment.
IMPOSSIBLE = cython.declare(cython.double, 1e-30)


def convolve(
    linked: cython.const[cython.float][::1],
    tokens: cython.const[cython.longlong][::1],
    fertilities: cython.float[:, ::1],
) -> None:
    """Add each cell's link, with its probability, to the fertility of its source token."""
    cell: cython.Py_ssize_t
    made: cython.Py_ssize_t
    for cell in range(linked.shape[0]):
        token, chance = tokens[cell], linked[cell]
        for made in range(fertilities.shape[1] - 1, 0, -1):
            fertilities[token, made] += chance * (
                fertilities[token, made - 1] - fertilities[token, made]
            )
        fertilities[token, 0] *= 1 - chance


@cython.final
@cython.cclass
class Climber:
    cells: cython.const[cython.float][::1]
    null: cython.const[cython.float][::1]
    fertility: cython.const[cython.float][:, ::1]
    p1: cython.double
    origins: cython.int[::1]
    linked: cython.float[::1]
    fertilities: cython.float[:, ::1]
    # The pair at hand: its lengths, its first cell, target token and source token.
    size: cython.Py_ssize_t
    length: cython.Py_ssize_t
    cell: cython.Py_ssize_t
    row: cython.Py_ssize_t
    token: cython.Py_ssize_t
    made: cython.int[::1]
    gain: cython.double[::1]
    loss: cython.double[::1]

    def __init__(self, *arguments: object) -> None:
        self.cells, self.null, self.fertility, self.p1 = arguments[:4]
        self.origins, self.linked, self.fertilities = arguments[4:]

    @cython.cfunc
    def weight(self, j: cython.Py_ssize_t, i: cython.Py_ssize_t) -> cython.double:
        if i == self.size:
            return self.null[self.row + j]
        return self.cells[self.cell + j * self.size + i]

    @cython.cfunc
    def one_more(self, i: cython.Py_ssize_t, made: cython.int) -> cython.double:
        """The change in φ! n(φ | e), or in NULL's binomial term, from φ = `made` to the next."""
        if i == self.size:
            free: cython.double = self.length - 2 * made
            if free < 2:
                return IMPOSSIBLE
            choices: cython.double = free * (free - 1) / ((made + 1) * (self.length - made))
            return choices * self.p1 / ((1 - self.p1) * (1 - self.p1))
        if made + 1 >= self.fertility.shape[1]:
            return IMPOSSIBLE
        more: cython.double = self.fertility[self.token + i, made + 1]
        return (made + 1) * more / self.fertility[self.token + i, made]

    @cython.cfunc
    def set_made(self, i: cython.Py_ssize_t, made: cython.int) -> cython.void:
        self.made[i] = made
        self.gain[i] = self.one_more(i, made)
        self.loss[i] = 1 / self.one_more(i, made - 1) if made else 0

    @cython.cfunc
    def move(self, j: cython.Py_ssize_t, i: cython.Py_ssize_t) -> cython.double:
        """The ratio for linking `j` to `i` instead; 0 if that changes nothing."""
        old: cython.int = self.origins[self.row + j]
        if i == old:
            return 0
        return self.weight(j, i) / self.weight(j, old) * self.gain[i] * self.loss[old]

    @cython.cfunc
    def swap(self, j: cython.Py_ssize_t, k: cython.Py_ssize_t) -> cython.double:
        """The ratio for exchanging the origins of `j` and `k`; 0 if that changes nothing."""
        a: cython.int = self.origins[self.row + j]
        b: cython.int = self.origins[self.row + k]
        if a == b:
            return 0
        return self.weight(j, b) * self.weight(k, a) / (self.weight(j, a) * self.weight(k, b))

    @cython.cfunc
    def relink(self, j: cython.Py_ssize_t, i: cython.Py_ssize_t) -> cython.void:
        old = self.origins[self.row + j]
        self.origins[self.row + j] = i
        self.set_made(old, self.made[old] - 1)
        self.set_made(i, self.made[i] + 1)

    @cython.cfunc
    def step_up(self) -> cython.bint:
        """Go to the best neighbour, if it is better than the centre."""
        j: cython.Py_ssize_t
        k: cython.Py_ssize_t
        best: cython.double = 1.000001
        word: cython.Py_ssize_t = -1
        origin: cython.Py_ssize_t = -1
        partner: cython.Py_ssize_t = -1
        for j in range(self.length):
            for k in range(self.size + 1):
                if (ratio := self.move(j, k)) > best:
                    best, word, origin, partner = ratio, j, k, -1
            for k in range(j):
                if (ratio := self.swap(j, k)) > best:
                    best, word, origin, partner = ratio, j, self.origins[self.row + k], k
        if partner >= 0:
            self.relink(partner, self.origins[self.row + word])
        if word >= 0:
            self.relink(word, origin)
        return word >= 0

    @cython.cfunc
    def add_link(
        self, j: cython.Py_ssize_t, i: cython.Py_ssize_t, share: cython.double
    ) -> cython.void:
        if i < self.size:
            self.linked[self.cell + j * self.size + i] += share

    @cython.cfunc
    def add_fertility(
        self, i: cython.Py_ssize_t, change: cython.int, share: cython.double
    ) -> cython.void:
        if i < self.size and 0 <= self.made[i] + change < self.fertilities.shape[1]:
            self.fertilities[self.token + i, self.made[i] + change] += share

    @cython.cfunc
    def count(self) -> cython.void:
        """Count the centre in full, then shift each neighbour's share to where it differs."""
        j: cython.Py_ssize_t
        k: cython.Py_ssize_t
        total: cython.double = 1
        for j in range(self.length):
            self.add_link(j, self.origins[self.row + j], 1)
            for k in range(self.size + 1):
                total += self.move(j, k)
            for k in range(j):
                total += self.swap(j, k)
        for k in range(self.size):
            self.add_fertility(k, 0, 1)
        for j in range(self.length):
            old = self.origins[self.row + j]
            for k in range(self.size + 1):
                share: cython.double = self.move(j, k) / total
                self.add_link(j, old, -share)
                self.add_link(j, k, share)
                self.add_fertility(old, 0, -share)
                self.add_fertility(old, -1, share)
                self.add_fertility(k, 0, -share)
                self.add_fertility(k, 1, share)
            for k in range(j):
                share = self.swap(j, k) / total
                self.add_link(j, old, -share)
                self.add_link(j, self.origins[self.row + k], share)
                self.add_link(k, self.origins[self.row + k], -share)
                self.add_link(k, old, share)

    def run(
        self,
        source_offsets: cython.const[cython.longlong][::1],
        target_offsets: cython.const[cython.longlong][::1],
    ) -> None:
        pair: cython.Py_ssize_t
        k: cython.Py_ssize_t
        room = np.diff(source_offsets).max() + 1
        self.made = np.zeros(room, np.int32)
        self.gain, self.loss = np.zeros((2, room))
        self.cell = 0
        for pair in range(source_offsets.shape[0] - 1):
            self.token, self.row = source_offsets[pair], target_offsets[pair]
            self.size = source_offsets[pair + 1] - self.token
            self.length = target_offsets[pair + 1] - self.row
            for k in range(self.size + 1):
                self.set_made(k, 0)
            for k in range(self.row, self.row + self.length):
                self.set_made(self.origins[k], self.made[self.origins[k]] + 1)
            # The bound is never reached with probabilities; it ends the climb whatever the tables.
            for k in range(4 * self.length):  # noqa: B007
                if not self.step_up():
                    break
            self.count()
            self.cell += self.size * self.length
