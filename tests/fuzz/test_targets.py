"""The fuzzer's targets without the fuzzer: on their seeds, and on seeded changes to those."""

import random

import pytest
from fuzz.seeds import seeds, words
from fuzz.targets import TARGETS


def changed(rng, data, pieces):
    data = bytearray(data)
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(data) + 1)
        piece = rng.choice([b"", rng.randbytes(8), rng.choice(pieces).encode()])
        data[at : at + rng.randrange(5)] = piece
    return bytes(data)


@pytest.mark.parametrize("name", TARGETS)
def test_each_input_gets_an_answer_or_a_message(name):
    rng = random.Random(0)
    for seed in seeds(name):
        TARGETS[name](seed)
    for _ in range(200):
        TARGETS[name](changed(rng, rng.choice(seeds(name)), words(name)))
