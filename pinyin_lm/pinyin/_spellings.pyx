"""From keys to the syllables that they may stand for."""

cimport cython
from libc.stdint cimport uint32_t
from libc.stdlib cimport calloc, free

from pinyin_lm.pinyin._scanner cimport SYMBOL_COUNT

from pinyin_lm.pinyin.syllables import BOPOMOFO

SYMBOLS = "abcdefghijklmnopqrstuvwxyz\0;" + BOPOMOFO


def as_bits(letters):
    return sum([1 << SYMBOLS.index(letter) for letter in letters])


@cython.final
cdef class SpellingTable:
    """A trie of spellings."""

    def __cinit__(self, spellings, float literal_cost, float initial_discount, slips, neighbours, rows):
        """`slips` are `SlipCosts`, or None. `neighbours` map each letter to those beside its key."""
        self.has_slips = slips is not None
        if self.has_slips:
            self.slips = slips._asdict()
        for letter in neighbours:
            self.neighbours[SYMBOLS.index(letter)] = as_bits(neighbours[letter])
        for row in rows:
            for letter in row:
                self.row_mates[SYMBOLS.index(letter)] = as_bits(row)
        self.literal_cost, self.initial_discount = literal_cost, initial_discount
        nodes, meanings = {"": 0}, [[]]
        for spelling in spellings:
            for size in range(1, len(spelling.keys) + 1):
                if nodes.setdefault(spelling.keys[:size], len(nodes)) == len(meanings):
                    meanings.append([])
            meanings[nodes[spelling.keys]].append(spelling)
        self.children = <uint32_t*>calloc(len(nodes) * SYMBOL_COUNT, sizeof(uint32_t))
        self.starts = <uint32_t*>calloc(len(nodes) + 1, sizeof(uint32_t))
        self.meanings = <Meaning*>calloc(sum(map(len, meanings)) + 1, sizeof(Meaning))
        if self.children == NULL or self.starts == NULL or self.meanings == NULL:
            raise MemoryError()
        cdef uint32_t count = 0, node, symbol
        for keys, node in nodes.items():
            if keys:
                symbol = SYMBOLS.index(keys[len(keys) - 1])
                self.has_semicolon |= ";" in keys
                self.has_bopomofo |= not keys.isascii()
                self.children[<uint32_t>nodes[keys[:len(keys) - 1]] * SYMBOL_COUNT + symbol] = node
            for each in meanings[node]:
                self.meanings[count] = Meaning(
                    each.first, each.last, each.cost, each.alone, each.suffix, each.guessed, each.initial
                )
                count += 1
            self.starts[node + 1] = count

    def __dealloc__(self):
        free(self.children)
        free(self.starts)
        free(self.meanings)
