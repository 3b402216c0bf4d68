"""Opening the character network."""

from libc.stdint cimport int8_t, uint8_t, uint16_t, uint32_t

from pinyin_lm.model._arrays cimport Arrays
from pinyin_lm.model._pronouns cimport CUE_BITS, PRONOUNS, PronounFigures

PART_WIDTH, INPUT_TABLES, REMEMBERED_SYMBOLS = <int>PART, <int>TABLES, <int>REMEMBERED


cdef int open_network(Arrays arrays, Network* network) except -1:
    network.size = 0
    if not arrays.has("network.biases"):
        return 0
    cdef uint32_t size = 0
    network.biases = <const float*>arrays.get("network.biases", 4, &size)
    network.runs.keys = <const uint32_t*>arrays.get("network.runs", 4, &network.runs.size)
    if not FIRST_PLACEHOLDER + 2 <= size < PLANE or network.runs.size == 0 or network.runs.size % 2:
        raise ValueError("its character model has a wrong size")
    network.outputs = <const int8_t*>arrays.get("network.outputs", size, &network.width)
    if network.width not in (<uint32_t>PART, <uint32_t>MAX_WIDTH):
        raise ValueError("its character model has a wrong width")
    cdef size_t inputs = <size_t>TABLES * size * network.width
    network.inputs = <const int8_t*>arrays.get_exactly(
        "network.inputs", PART, inputs // PART + network.runs.size
    )
    network.run_rows, network.memories = network.inputs + inputs, NULL
    if arrays.has("network.memories"):
        if size <= OTHER_MARK:
            raise ValueError("its character model lacks the marks")
        network.memories = <const int8_t*>arrays.get_exactly("network.memories", network.width, size)
        network.fading = <const uint8_t*>arrays.get_exactly("network.fading", 1, REMEMBERED)
    network.pronouns.cues = NULL
    if network.memories != NULL and arrays.has("network.cues"):
        network.pronouns.cues = <const int8_t*>arrays.get_exactly("network.cues", PRONOUNS, 1 << CUE_BITS)
        network.pronouns.figures = (
            <const PronounFigures*>arrays.get_exactly("network.pronouns", sizeof(PronounFigures), 1)
        )[0]
    network.symbols = <const uint16_t*>arrays.get_exactly("network.symbols", 2, PLANE)
    cdef const float* constants = <const float*>arrays.get_exactly("network.constants", 4, 2)
    network.scale, network.weight, network.size = constants[0], constants[1], size
    return 0
