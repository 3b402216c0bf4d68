"""Models from every source still sum to one after `prune`, `mix` and `adapt`."""

import gzip
import random

import pytest
from helpers import FIXTURES, SAMPLE, train_quietly, write

import pinyin_lm
from pinyin_lm.smoothing.registry import METHODS
from pinyin_lm.text.symbols import START_ID
from pinyin_lm.training.packing.unpacking import contents_of

pytestmark = pytest.mark.filterwarnings("ignore::pinyin_lm.InputWarning")
IMPORTED = ("lmplz", "irstlm", "lmplz, as the first release imported it")


def model_from(source, folder):
    if source not in IMPORTED:
        return train_quietly(SAMPLE, folder / "model", smoothing=source)
    arpa = FIXTURES / f"{source.partition(',')[0]}-order-3.arpa.gz"
    model = pinyin_lm.import_arpa(arpa, folder / "model")
    if "," in source:
        contents = contents_of(model)
        contents.estimate.unigrams[START_ID] = 0
        contents.write(folder / "old")
        return pinyin_lm.Model(folder / "old")
    return model


def assert_sums_to_one(model):
    rng, words = random.Random(0), [word for word in model.vocabulary if word != "<s>"]
    for start in (False, True, True, True):
        state = model.state(start)
        for _ in range(3):
            chances = [10 ** model.score_word(state, word)[0] for word in words]
            assert sum(chances) == pytest.approx(1, abs=2e-3)
            state = model.score_word(state, rng.choices(words, chances)[0])[1]


@pytest.mark.parametrize("source", [*METHODS, *IMPORTED])
def test_histories_sum_to_one(tmp_path, small_model, source):
    model = model_from(source, tmp_path)
    pruned = pinyin_lm.prune(model, tmp_path / "pruned", max_size=model.info()["bytes"] - 300)
    assert_sums_to_one(pruned)
    other = pruned if source.startswith("lmplz") else small_model  # those are of characters
    assert_sums_to_one(pinyin_lm.mix([model, other], tmp_path / "mixed"))
    assert_sums_to_one(pinyin_lm.adapt(SAMPLE, tmp_path / "adapted", model=model).model)


def test_a_mixture_lies_between_its_parts(tmp_path):
    model = model_from(IMPORTED[-1], tmp_path)
    corpus = gzip.decompress((FIXTURES / "lmplz-corpus.txt.gz").read_bytes()).decode()
    other = train_quietly(
        write(tmp_path / "corpus", corpus),
        tmp_path / "other",
        segmented=True,
        characters=True,
        order=2,
    )
    mixed = pinyin_lm.mix([model, other], tmp_path / "mixed")
    for word in model.vocabulary[3:]:
        low, high = sorted(part.score(word, bos=False, eos=False) for part in (model, other))
        assert low - 1e-3 < mixed.score(word, bos=False, eos=False) < high + 1e-3


def test_a_file_with_two_unknown_words_opens_and_leaves_with_one(tmp_path):
    words = "".join(f"-0.7\t{word}\n" for word in ("<UNK>", "<s>", "</s>", "<unk>", "北京"))
    arpa = write(tmp_path / "arpa", f"\\data\\\nngram 1=5\n\\1-grams:\n{words}\\end\\\n")
    pinyin_lm.export_arpa(pinyin_lm.import_arpa(arpa, tmp_path / "model"), arpa)
    assert arpa.read_text("utf-8").lower().count("<unk>") == 1
