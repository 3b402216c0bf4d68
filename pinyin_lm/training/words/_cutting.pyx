"""Word segmentation by the decoder: the best path through a lattice of plain characters."""

from libc.stdint cimport int32_t, uint32_t

from pinyin_lm.decoder._lattice cimport CHARACTER, Arc
from pinyin_lm.decoder._search cimport Search
from pinyin_lm.decoder._trellis cimport NONE, Hypothesis

from pinyin_lm.decoder._paths import NoPathError

cdef enum:
    STRETCH = 512  # characters searched at once, so that the search stays in the cache
    LONGEST_STRETCH = 1 << 16


def cut(Search search not None, const uint32_t[::1] text, uint32_t[::1] words, uint32_t[::1] lengths):
    """Fill in the words of a text and their lengths, and return their number.

    A character that is no word gets 2**32 - 1. No word may reach over a code point below U+3000.
    """
    if min(words.shape[0], lengths.shape[0]) < text.shape[0]:
        raise ValueError("there must be room for one word for each character")
    cdef Py_ssize_t size = text.shape[0], begin = 0, end, count = 0, found, i
    cdef const Hypothesis* hypothesis
    cdef Arc arc = Arc(0, 0, 0, 0, 0, 0, 0, 0, CHARACTER, 0)
    cdef int32_t best = 0
    with nogil:
        while begin < size and best != NONE:
            end = min(begin + STRETCH, size)
            while end < size and text[end] >= 0x3000 and end - begin < LONGEST_STRETCH:
                end += 1
            search.lattice.empty()
            for i in range(end - begin):
                arc.start, arc.end = i, i + 1
                arc.unit = arc.last_unit = text[begin + i]
                search.lattice.put(&arc)
            search.run()
            best, found = search.best(), 0
            if best == NONE:
                break
            hypothesis = &search.hypotheses[best]
            while hypothesis.step.previous != NONE:
                hypothesis = &search.hypotheses[hypothesis.step.previous]
                found += 1
            hypothesis = &search.hypotheses[best]
            for i in range(count + found - 1, count - 1, -1):
                words[i] = hypothesis.step.word
                lengths[i] = hypothesis.column - search.hypotheses[hypothesis.step.previous].column
                hypothesis = &search.hypotheses[hypothesis.step.previous]
            begin, count = end, count + found
    if best == NONE:
        raise NoPathError()
    return count
