"""The one-pass rescorer on a tiny BERT: beside PyTorch and Transformers, cached, and trained."""

import math
import os
import random
import re
import shutil
import subprocess
import sys
from itertools import product

import numpy as np
import pytest
from helpers import FIXTURES, SAMPLE, assert_refused, require, run

import pinyin_lm
from pinyin_lm import Converter, InputError, LatticeCorrector, Proofreader, ScoredLattice
from pinyin_lm.rescoring import runnable
from pinyin_lm.rescoring.adapter import ADAPTER_NAME, Adapter
from pinyin_lm.rescoring.base_model import BaseModel, digest_of, fingerprint_of
from pinyin_lm.rescoring.batch import Batch
from pinyin_lm.rescoring.drafts import SHARPNESS, Advice, Draft, Source
from pinyin_lm.rescoring.one_pass import OnePassRescorer
from pinyin_lm.rescoring.windows import WINDOWS, windows_of

CHARACTERS = sorted({c for c in SAMPLE.read_text("utf-8") if not c.isascii()})
LINES = ["beijing", "", "wo you 3 ge fangan", "  xian,nihao", "shi" * 150, "tashishei?", "ta"]


@pytest.fixture(autouse=True)
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.setattr(runnable, "cache_folder", lambda: str(tmp_path / "cache" / "pinyin-lm"))


def random_drafts(seed, count):
    rng = random.Random(seed)

    def position():
        texts = rng.sample(CHARACTERS, rng.randint(1, 5))
        weights = [rng.random() for _ in texts]
        return {text: weight / sum(weights) for text, weight in zip(texts, weights)}

    lengths = rng.choices([1, 5, 6, 90], k=count)
    return [Draft(rng.choice(list(Source)), [position() for _ in range(n)]) for n in lengths]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """A tiny BERT with random weights, and beside it an adapter with random weights."""
    transformers, torch = require("transformers"), require("torch")
    require("onnx")
    from pinyin_lm.training.adapter.network import Network

    folder = tmp_path_factory.mktemp("tiny")
    tokens = ["[PAD]", "[UNK]", "[CLS]", "[SEP]", "[MASK]", *CHARACTERS]
    (folder / "vocab.txt").write_text("\n".join(tokens) + "\n", "utf-8")
    torch.manual_seed(0)
    sizes = {"hidden_size": 32, "intermediate_size": 64, "num_attention_heads": 2}
    config = transformers.BertConfig(
        vocab_size=len(tokens), num_hidden_layers=2, initializer_range=0.2, **sizes
    )
    transformers.BertForMaskedLM(config).save_pretrained(folder)

    network = Network(BaseModel(str(folder)), rank=2)
    network.load({name: v + 0.05 * torch.randn(v.shape) for name, v in network.parameters.items()})
    windows = [window for draft in random_drafts(0, 20) for window in windows_of(draft)]
    network.calibrate(Batch(windows, network.base.vocabulary))
    weights = {name: value.detach().numpy() for name, value in network.parameters.items()}
    weights |= {f"{name}.smoothing": value for name, value in network.smoothing.items()}
    Adapter(weights, "tiny", "0", fingerprint_of(folder), digest_of(folder)).save(
        folder / ADAPTER_NAME
    )
    return folder


def rescorer_in(folder):
    return OnePassRescorer(runnable.open_runnable(str(folder / ADAPTER_NAME), str(folder)), 1.0)


def flat(advice):
    bonuses = [x for each in advice for own in each.bonuses.values() for x in own.values()]
    return np.array(bonuses + [x for each in advice for own in each.edits.values() for x in own])


def test_the_untrained_network_is_the_bert_of_transformers(folder):
    import torch
    import transformers

    from pinyin_lm.training.adapter.network import Network

    theirs = transformers.BertForMaskedLM.from_pretrained(folder).eval()
    ours = Network(BaseModel(str(folder)), rank=2)
    rows = [[2, 9, 4, 30, 3], [2, 17, 3]]
    embeddings, biases = map(torch.from_numpy, ours.embeddings)
    vectors = ours.predict(embeddings[rows[0] + rows[1]], [5, 3])
    expected = torch.cat([theirs(torch.tensor([row])).logits[0] for row in rows])
    assert torch.allclose(vectors @ embeddings.T + biases, expected, atol=1e-4)


def test_eight_bits_agree_with_pytorch(folder):
    from pinyin_lm.training.adapter.network import PyTorchScorer

    drafts = random_drafts(1, 30)
    exact = OnePassRescorer(PyTorchScorer(str(folder / ADAPTER_NAME), str(folder)), 1.0)
    expected, found = flat(exact.advise(drafts)), flat(rescorer_in(folder).advise(drafts))
    assert np.abs(found - expected).mean() < 0.03 * expected.std()


def test_a_draft_gets_the_same_advice_in_any_batch(folder):
    rescorer, drafts = rescorer_in(folder), random_drafts(2, 40)
    assert rescorer.advise(drafts) == [rescorer.advise([draft])[0] for draft in drafts]


def test_lines_get_the_same_results_however_the_input_is_divided(folder):
    converter = Converter(rescorer=folder, effort=3)
    [whole] = converter.nbest_stream([LINES], 3)
    assert whole == [found for [found] in converter.nbest_stream([[line] for line in LINES], 3)]
    assert converter.convert_batch(LINES) == [results[0].text for results in whole]
    for results in whole:
        scores = [result.score for result in results]
        assert scores == sorted(scores, reverse=True) and scores[-1] > scores[0] - 25


@pytest.mark.parametrize("length", [1, 64, 65, 104, 105, 500])
def test_each_position_of_a_long_line_is_read_once_with_context(length):
    draft = Draft(Source.SOUND, [{"是": 0.5, "事": 0.5}] * length)
    windows = list(windows_of(draft))
    places = [slot.place for window in windows for slot in window.slots if slot.place is not None]
    assert places == list(range(length))
    assert all(len(window.slots) <= WINDOWS.longest for window in windows)
    assert all(window.slots[0].place is None for window in windows[1:])


def test_a_sure_sentence_is_skipped_and_a_doubtful_pronoun_gets_the_text_before():
    sure = [{character: 1.0} for character in "我的姐姐昨天回来了。"]
    [window] = windows_of(Draft(Source.SOUND, [*sure, {"他": 0.6, "她": 0.4}, {"累": 1.0}]))
    assert "".join(window.earlier) == "我的姐姐昨天回来了。"
    assert [slot.place for slot in window.slots] == [10, 11]


def test_bonuses_give_the_paths_that_brute_force_gives():
    from pinyin_lm.correction.resources import SearchResources
    from pinyin_lm.decoder.settings import PruningLimits
    from pinyin_lm.lattices.searcher import Searcher
    from pinyin_lm.rescoring.searches import apply_advice

    searcher, rng = Searcher(SearchResources(None)), random.Random(0)
    lattice = ScoredLattice([dict.fromkeys(each, 0.5) for each in ("北背", "京景", "的地", "天安")])
    searcher.decode(lattice, 1, 0.2, PruningLimits.fixed(math.inf), rivals=True)
    before = {tuple(texts): score for score, texts in searcher.paths(100)}
    assert set(before) == set(product("北背", "京景", "的地", "天安"))
    placed = searcher.draft()
    bonuses = [{text: rng.uniform(-2, 2) for text in position} for position in placed.positions]
    apply_advice(searcher.search, placed, Advice(dict(enumerate(bonuses))))
    for score, texts in searcher.paths(100):
        nats = sum(own[text] for own, text in zip(bonuses, texts))
        expected = before.pop(tuple(texts)) + nats / (math.log(10) * SHARPNESS)
        assert score == pytest.approx(expected, abs=1e-4)
    assert not before


def test_the_gradient_of_the_loss_is_its_slope():
    from pinyin_lm.training.adapter.examples import FirstPass

    example = FirstPass(pinyin_lm.Model()).pinyin("", "背景反感", ["bei", "jing", "fan", "gan"])
    zeros = {n: dict.fromkeys(position, 0.0) for n, position in enumerate(example.draft.positions)}
    loss = example.loss(Advice(zeros))
    nudged = example.loss(Advice(zeros | {0: zeros[0] | {"背": 0.01}}))
    assert loss.gradient[0]["背"] < -0.1
    assert (nudged.value - loss.value) / 0.01 == pytest.approx(loss.gradient[0]["背"], abs=0.01)


def test_digits_and_terms_are_safe_from_any_rescorer(folder):
    lattice = ScoredLattice([{"北": 1}, {"京": 0.5, "凉": 0.5}, {"1": 1}, {"3": 0.51, "8": 0.49}])
    corrector = LatticeCorrector(rescorer=folder, cost_scale=1, effort=9)
    result = corrector.correct(lattice, nbest=2)
    assert result.text[2:] == "13"
    proofreader = Proofreader(rescorer=folder, threshold=1e-9, words=["北京"])
    assert proofreader.correct("三百五十 abc 北京的天").startswith("三百五十 abc 北京")


def test_any_rescorer_gives_typos_that_fit_the_text(folder):
    """Its random weights suspect every character of every kind of error."""
    proofreader = Proofreader(rescorer=folder, cause="typing", threshold=1e-9, words=["北京"])
    rng = random.Random(0)
    pieces = ["的的", "三百五十", "北京", "天安", "我", "a", " ", "，", "\n"]
    changed = 0
    for _ in range(20):
        text = "".join(rng.choices(pieces, k=rng.randint(1, 12)))
        corrected = proofreader.correct(text)
        changed += corrected != text
        assert re.sub("[一-鿿]", "", corrected) == re.sub("[一-鿿]", "", text)
        assert all(corrected.count(kept) >= text.count(kept) for kept in ("三百五十", "北京"))
    assert changed > 5


def test_the_cache_is_built_once_and_again_if_damaged(folder, tmp_path):
    copy = shutil.copytree(folder, tmp_path / "copy")
    first = run("convert", "--rescorer", copy, "beijing")
    [cached] = (tmp_path / "cache" / "pinyin-lm").iterdir()
    assert "Building" in first.stderr and run("convert", "--rescorer", copy, "beijing").stderr == ""
    whole = cached.read_bytes()
    cached.write_bytes(whole[:5000] + b"\xff\0\xff" + whole[5003:])
    again = run("convert", "--rescorer", copy, "beijing")
    assert "damaged" in again.stderr and (again.stdout, cached.read_bytes()) == (
        first.stdout,
        whole,
    )


def test_a_cache_that_cannot_be_written_is_done_without(folder, tmp_path):
    (tmp_path / "cache").write_text("a file, where the folder should be")
    with pytest.warns(pinyin_lm.InputWarning, match="this run alone"):
        assert len(Converter(rescorer=folder).convert("beijing")) == 2


def test_other_weights_and_damaged_adapters_are_refused(folder, tmp_path):
    copy = shutil.copytree(folder, tmp_path / "copy")
    weights = (copy / "model.safetensors").read_bytes()
    (copy / "model.safetensors").write_bytes(weights[:-2000] + bytes(2000))
    with pytest.raises(InputError, match="not trained on these weights"):
        Converter(rescorer=copy)
    os.truncate(copy / ADAPTER_NAME, 3000)
    assert_refused(run("convert", "--rescorer", copy / ADAPTER_NAME, "ni"), "not an adapter")
    assert_refused(
        run("convert", "--rescorer", folder / "model.safetensors", "ni"), "other weights"
    )


def test_an_adapter_of_version_1_opens():
    require("safetensors")
    adapter = Adapter.load(FIXTURES / "formats" / "adapter-1.safetensors")
    assert (adapter.base, adapter.rank, adapter.weights["1.attention_in.up"].shape) == (
        "tiny",
        2,
        (96, 2),
    )


def test_training_resumes_and_gives_an_adapter_that_runs(folder, tmp_path, stand_in_model):
    output = shutil.copytree(folder, tmp_path / "own") / ADAPTER_NAME
    output.unlink()
    command = [sys.executable, "-m", "pinyin_lm.training.adapter", SAMPLE, "-o", output]
    command += ["--base", folder, "--model", stand_in_model, "--checkpoints", tmp_path / "work"]
    for tokens in ("600", "1200"):
        done = subprocess.run([*command, "--tokens", tokens], capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
    assert "Resuming after" in done.stderr
    first, second = map(Adapter.load, sorted((tmp_path / "work").glob("*.safetensors")))
    assert (
        0
        < np.abs(first.weights["prediction.up"]).sum()
        != np.abs(second.weights["prediction.up"]).sum()
    )
    assert len(Converter(rescorer=output.parent).convert("beijing")) == 2
