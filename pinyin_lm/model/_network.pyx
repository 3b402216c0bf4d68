"""Opening the character network."""

from libc.stdint cimport int8_t, uint16_t, uint32_t

from pinyin_lm.model._ngrams cimport Arrays

HIDDEN_WIDTH, INPUT_TABLES = <int>WIDTH, <int>TABLES


cdef int open_network(Arrays arrays, Network* network) except -1:
    network.size = 0
    if not arrays.has("network.biases"):
        return 0
    cdef uint32_t size = 0
    network.biases = <const float*>arrays.get("network.biases", 4, &size)
    network.runs.keys = <const uint32_t*>arrays.get("network.runs", 4, &network.runs.size)
    if not FIRST_PLACEHOLDER + 2 <= size < PLANE or network.runs.size == 0 or network.runs.size % 2:
        raise ValueError("its character model has a wrong size")
    network.outputs = <const int8_t*>arrays.get_exactly("network.outputs", WIDTH, size)
    network.inputs = <const int8_t*>arrays.get_exactly(
        "network.inputs", WIDTH, <size_t>TABLES * size + network.runs.size
    )
    network.symbols = <const uint16_t*>arrays.get_exactly("network.symbols", 2, PLANE)
    cdef const float* constants = <const float*>arrays.get_exactly("network.constants", 4, 2)
    network.scale, network.weight, network.size = constants[0], constants[1], size
    return 0
