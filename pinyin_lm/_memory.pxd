# Growable C arrays, shared by the compiled modules.

from libc.stdint cimport int64_t
from libc.stdlib cimport realloc
from libc.string cimport memcpy

cdef extern from *:
    """
    #include <stdio.h>
    #include <stdlib.h>
    #if defined(__GNUC__) || defined(__clang__)
    #define PLM_PREFETCH(address) __builtin_prefetch(address)
    #define PLM_PREFETCH_FAR(address) __builtin_prefetch(address, 0, 2)
    #else
    #define PLM_PREFETCH_FAR(address) ((void)0)
    #define PLM_PREFETCH(address) ((void)0)
    #endif
    #if PINYIN_LM_CHECKED
    #define PLM_CHECK(index, size) ((unsigned long long)(index) < (unsigned long long)(size) \
        ? (void)0 : (fprintf(stderr, "%s:%d: out of bounds\\n", __FILE__, __LINE__), abort()))
    #else
    #define PLM_CHECK(index, size) ((void)0)
    #endif
    """
    void prefetch "PLM_PREFETCH"(const void* address) noexcept nogil
    void prefetch_far "PLM_PREFETCH_FAR"(const void* address) noexcept nogil  # to the second cache
    # Cython's own bounds checks do not reach raw pointers. This one aborts a checked build.
    void check_index "PLM_CHECK"(int64_t index, int64_t size) noexcept nogil


cdef inline int grow(void* array, size_t* capacity, size_t needed, size_t item) except -1 nogil:
    cdef size_t larger = needed + needed // 2 + 16
    cdef void* moved = NULL
    memcpy(&moved, array, sizeof(void*))  # not a cast, since the pointer is of some other type
    moved = realloc(moved, larger * item)
    if moved == NULL:
        with gil:
            raise MemoryError()
    memcpy(array, &moved, sizeof(void*))
    capacity[0] = larger
    return 0


# `array` is the address of the pointer, which may move.
cdef inline int reserve(void* array, size_t* capacity, size_t needed, size_t item) except -1 nogil:
    if needed > capacity[0]:
        return grow(array, capacity, needed, item)
    return 0
