from pinyin_lm.files.arrays import Array

WEIGHT_ONE: int
WEIGHT_LIMIT: int
MEMORY_GAIN: float
MEMORY_DECAY: float

def place_runs(runs: Array, keys: Array) -> None: ...
def merge_weights(before: Array, first: Array, second: Array) -> None: ...

class Trainer:
    def __init__(
        self,
        weights: Array,
        squares: Array,
        figures: Array,
        keys: Array,
        noise: Array,
        homophones: Array,
        width: int,
        has_memory: bool,
    ) -> None: ...
    def learn(self, text: Array, starts: Array, ends: Array, rate: float, seed: int) -> None: ...
