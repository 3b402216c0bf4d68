from libc.stdint cimport uint32_t


cdef int check_layout(const double[::1] costs, const uint32_t[::1] starts) except -1


cdef inline uint32_t cheapest(const double* costs, uint32_t begin, uint32_t end) noexcept:
    cdef uint32_t best = begin, i
    for i in range(begin + 1, end):
        if costs[i] < costs[best]:
            best = i
    return best
