from pinyin_lm.files.arrays import Array

def place_runs(runs: Array, keys: Array) -> None: ...

class Trainer:
    def __init__(
        self,
        inputs: Array,
        outputs: Array,
        biases: Array,
        squares: Array,
        keys: Array,
        noise: Array,
        log_noise: Array,
        homophones: Array,
    ) -> None: ...
    def learn(self, text: Array, sentences: Array, rate: float) -> float: ...
