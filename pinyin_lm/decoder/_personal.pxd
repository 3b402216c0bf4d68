# The words that a user has taught, in a trie that can grow. Its nodes are keyed by syllables.

cimport cython
from libc.math cimport log10f, powf
from libc.stdint cimport uint32_t

from pinyin_lm.decoder._lexicon cimport Lexicon
from pinyin_lm.model._ngrams cimport Model, State, score


# Node 0 is the root and word 0 is unused, so 0 ends every list.
cdef struct PersonalNode:
    uint32_t unit
    uint32_t child
    uint32_t sibling  # with the next higher unit
    uint32_t word


cdef struct PersonalWord:
    uint32_t text
    uint32_t size
    uint32_t following  # of the same node
    uint32_t token  # the word itself if the model has it; else its last part, for the next state
    bint in_model
    float probability  # in the user's own text


cdef inline float personal_score(
    const Model* model, const State* state, const PersonalWord* word, uint32_t* matched
) noexcept nogil:
    matched[0] = 0
    if word.in_model:
        return log10f(word.probability + powf(10, score(model, state, word.token, matched)))
    return log10f(word.probability)


@cython.final
cdef class PersonalLexicon:
    cdef Lexicon lexicon
    cdef PersonalNode* nodes
    cdef size_t node_count, node_capacity
    cdef PersonalWord* words
    cdef size_t word_count, word_capacity
    cdef uint32_t* text
    cdef size_t text_size, text_capacity

    cdef uint32_t spell(self, uint32_t word, const uint32_t** text) noexcept nogil
    cdef Py_ssize_t child(self, uint32_t node, uint32_t unit) except -1
