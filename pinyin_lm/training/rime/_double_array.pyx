"""Building a double array in the layout that the library darts-clone reads.

A node's children lie at its base, exclusive-or their labels. A unit holds its node's label, whether a
key ends there, and its own place exclusive-or its base. A key's value lies at the base itself. Nodes
with equal descendants share one base, which about halves the size.
"""

cimport cython
from cpython.bytes cimport PyBytes_FromStringAndSize
from libc.stdint cimport uint8_t, uint32_t, uint64_t
from libc.stdlib cimport calloc, free
from libc.string cimport memcmp, memset

from pinyin_lm._memory cimport reserve

cdef enum:
    BLOCK = 256  # units; the children of a node lie in one
    OPEN_BLOCKS = 8  # the newest, in which room is sought
    HAS_VALUE = 1 << 8
    IS_FAR = 1 << 9
    NEAR = 1 << 21  # an offset from here on must be a multiple of BLOCK
    MOST_UNITS = 1 << 29
    LONGEST_KEY = 64

cdef uint32_t VALUE_BIT = 0x80000000U  # no label equals such a unit's, so an empty one has it too


# The label 0 has a key's value for its target. Any other has a state.
cdef struct Edge:
    uint32_t label
    uint32_t target


cdef struct State:
    uint32_t first_edge
    uint32_t edge_count
    uint32_t base  # 0 until it is placed


def double_array(const uint8_t[:, ::1] keys, const uint32_t[::1] values):
    """The units, in this machine's byte order. Keys are padded with zeros, distinct and in order."""
    cdef Py_ssize_t count = keys.shape[0], width = keys.shape[1], row
    if count != values.shape[0] or not 0 < width <= LONGEST_KEY or count * width >= 1LL << 31:
        raise ValueError("the keys are too many or too long, or do not match the values")
    for row in range(count):
        if values[row] & VALUE_BIT or (row and memcmp(&keys[row - 1, 0], &keys[row, 0], width) >= 0):
            raise ValueError("the keys are out of order, or a value is too large")
    cdef Graph graph = Graph(count)
    cdef Placer placer = Placer(graph)
    if count:
        graph.keys, graph.values, graph.width = &keys[0, 0], &values[0], width
        with nogil:
            placer.place(graph.state_of(0, count, 0), 0)
    return PyBytes_FromStringAndSize(<const char*>placer.units, placer.size * sizeof(uint32_t))


@cython.final
cdef class Graph:
    """The trie of the keys, in which equal subtrees are one state. State 0 is unused."""

    cdef const uint8_t* keys
    cdef const uint32_t* values
    cdef size_t width
    cdef Edge* edges
    cdef size_t edge_count, edge_capacity
    cdef State* states
    cdef size_t state_count, state_capacity
    cdef uint32_t* slots  # a hash table of the states
    cdef size_t slot_count

    def __cinit__(self, size_t key_count):
        self.state_count, self.slot_count = 1, BLOCK
        while self.slot_count < 2 * key_count:
            self.slot_count *= 2
        self.slots = <uint32_t*>calloc(self.slot_count, sizeof(uint32_t))
        if self.slots == NULL:
            raise MemoryError()

    def __dealloc__(self):
        free(self.edges)
        free(self.states)
        free(self.slots)

    cdef inline uint8_t label_at(self, size_t row, size_t depth) noexcept nogil:
        return self.keys[row * self.width + depth] if depth < self.width else 0

    cdef uint32_t state_of(self, size_t begin, size_t end, size_t depth) except 0 nogil:
        """For the keys in these rows, which agree in their first `depth` bytes."""
        cdef Edge own[BLOCK]
        cdef uint32_t count = 0, label
        cdef size_t stop
        while begin < end:
            label, stop = self.label_at(begin, depth), begin + 1
            while stop < end and self.label_at(stop, depth) == label:
                stop += 1
            own[count] = Edge(label, self.state_of(begin, stop, depth + 1) if label else self.values[begin])
            count += 1
            begin = stop
        return self.find_or_add(own, count)

    cdef uint32_t find_or_add(self, const Edge* own, uint32_t count) except 0 nogil:
        cdef uint32_t* slot
        cdef uint32_t i
        if 4 * self.state_count > 3 * self.slot_count:
            self.widen()
        slot = self.slot_of(own, count)
        if slot[0] == 0:
            reserve(&self.states, &self.state_capacity, self.state_count + 1, sizeof(State))
            reserve(&self.edges, &self.edge_capacity, self.edge_count + count, sizeof(Edge))
            self.states[self.state_count] = State(self.edge_count, count, 0)
            for i in range(count):
                self.edges[self.edge_count + i] = own[i]
            slot[0] = self.state_count
            self.edge_count += count
            self.state_count += 1
        return slot[0]

    cdef uint32_t* slot_of(self, const Edge* own, uint32_t count) noexcept nogil:
        cdef uint64_t mixed = 0
        cdef const State* other
        cdef size_t slot
        cdef uint32_t i
        for i in range(count):
            mixed = (mixed + (<uint64_t>own[i].target << 8 | own[i].label)) * 0x9E3779B97F4A7C15ULL
            mixed ^= mixed >> 32
        slot = mixed & (self.slot_count - 1)
        while self.slots[slot]:
            other = &self.states[self.slots[slot]]
            if other.edge_count == count:
                if memcmp(self.edges + other.first_edge, own, count * sizeof(Edge)) == 0:
                    break
            slot = (slot + 1) & (self.slot_count - 1)
        return &self.slots[slot]

    cdef int widen(self) except -1 nogil:
        cdef uint32_t* wider = <uint32_t*>calloc(2 * self.slot_count, sizeof(uint32_t))
        cdef const State* state
        cdef size_t number
        if wider == NULL:
            with gil:
                raise MemoryError()
        free(self.slots)
        self.slots, self.slot_count = wider, 2 * self.slot_count
        for number in range(1, self.state_count):
            state = &self.states[number]
            self.slot_of(self.edges + state.first_edge, state.edge_count)[0] = number
        return 0


cdef enum:
    IS_TAKEN = 1
    IS_BASE = 2  # two states with one base would find each other's children


@cython.final
cdef class Placer:
    cdef Graph graph
    cdef uint32_t* units
    cdef uint8_t* marks  # beside the units
    cdef size_t size, unit_capacity, mark_capacity
    cdef size_t first_free

    def __cinit__(self, Graph graph not None):
        self.graph = graph
        self.add_block()
        self.units[0], self.marks[0] = 0, IS_TAKEN | IS_BASE

    def __dealloc__(self):
        free(self.units)
        free(self.marks)

    cdef int place(self, uint32_t number, uint32_t unit) except -1 nogil:
        """Points a unit at a state's children. They are laid out anew if they are out of its reach."""
        cdef State* state = &self.graph.states[number]
        cdef const Edge* edges = self.graph.edges + state.first_edge
        cdef uint32_t base = state.base, offset, i
        cdef bint is_new = base == 0 or not is_in_reach(unit, base)
        if is_new:
            base = state.base = self.room_for(edges, state.edge_count, unit)
            self.marks[base] |= IS_BASE
            for i in range(state.edge_count):
                self.marks[base ^ edges[i].label] |= IS_TAKEN
                self.units[base ^ edges[i].label] = edges[i].label or edges[i].target | VALUE_BIT
        offset = unit ^ base
        self.units[unit] |= offset << 10 if offset < NEAR else offset << 2 | IS_FAR
        self.units[unit] |= HAS_VALUE if edges[0].label == 0 else 0
        for i in range(state.edge_count if is_new else 0):
            if edges[i].label:
                self.place(edges[i].target, base ^ edges[i].label)
        return 0

    cdef uint32_t room_for(self, const Edge* edges, uint32_t count, uint32_t unit) except 0 nogil:
        cdef size_t free_unit
        cdef uint32_t base, i
        if self.size > OPEN_BLOCKS * BLOCK:
            self.first_free = max(self.first_free, self.size - OPEN_BLOCKS * BLOCK)
        while self.first_free < self.size and self.marks[self.first_free] & IS_TAKEN:
            self.first_free += 1
        for free_unit in range(self.first_free, self.size):
            base = free_unit ^ edges[0].label
            if self.marks[free_unit] & IS_TAKEN or self.marks[base] & IS_BASE or not is_in_reach(unit, base):
                continue
            for i in range(1, count):
                if self.marks[base ^ edges[i].label] & IS_TAKEN:
                    break
            else:
                return base
        self.add_block()
        return self.size - BLOCK | unit & BLOCK - 1

    cdef int add_block(self) except -1 nogil:
        cdef size_t unit
        if self.size + BLOCK > MOST_UNITS:
            with gil:
                raise MemoryError()
        reserve(&self.units, &self.unit_capacity, self.size + BLOCK, sizeof(uint32_t))
        reserve(&self.marks, &self.mark_capacity, self.size + BLOCK, 1)
        memset(self.marks + self.size, 0, BLOCK)
        for unit in range(self.size, self.size + BLOCK):
            self.units[unit] = VALUE_BIT
        self.size += BLOCK
        return 0


cdef inline bint is_in_reach(uint32_t unit, uint32_t base) noexcept nogil:
    return unit ^ base < NEAR or (unit ^ base) & BLOCK - 1 == 0
