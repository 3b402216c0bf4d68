"""The export for Rime, against a reader of double arrays and against librime itself."""

import ctypes.util
import glob
import os
import random
import shutil
import subprocess
import sys

import numpy as np
import pytest
from helpers import ROOT, assert_refused, require_that, run, train_quietly, write

import pinyin_lm
from pinyin_lm.training.rime._double_array import double_array
from pinyin_lm.training.rime.grammar import keys_of_words

STOCK = "/usr/share/rime-data"
# Each of 实验, 试验 and 誓言 is right only after its own word, and 一 has a code of its own kind.
CORPUS = (
    "我们 做 实验\n大家 立下 誓言\n他 进行 "
    "试验\n第一 事件\n没有 时间\n没有 时间\n这个 电影 很 好看\n"
)


def value_of(units, key):
    """As darts-clone finds it."""

    def base(place):
        return place ^ (units[place] >> 10 << ((units[place] & 512) >> 6))

    place = 0
    for label in key:
        place = base(place) ^ label
        if units[place] & 0x800000FF != label:
            return None
    return units[base(place)] & 0x7FFFFFFF if units[place] & 256 else None


@pytest.mark.parametrize(
    ("count", "labels", "values"), [(0, 9, 1), (3000, 5, 3), (500_000, 255, 10**9)]
)
def test_a_double_array_holds_its_keys_and_no_others(count, labels, values):
    """The largest has more units than an offset can span."""
    rng = np.random.default_rng(1)
    rows = rng.integers(1, labels + 1, (count, 8), np.uint8)
    rows[np.arange(8) >= rng.integers(3, 14, (count, 1))] = 0
    keys = np.unique(rows.view("S8").ravel())
    wanted = dict(zip(keys.tolist(), rng.integers(0, values, len(keys)).tolist()))
    built = double_array(
        keys.view(np.uint8).reshape(-1, 8), np.array([*wanted.values()], np.uint32)
    )
    units = memoryview(built).cast("I")
    for key in [b"\1", *random.Random(1).sample(list(wanted), min(len(wanted), 2000))]:
        for tried in (key, key[:-1], key + b"\1", key[::-1]):
            assert value_of(units, tried) == wanted.get(tried)


def test_keys_out_of_order_are_refused():
    with pytest.raises(ValueError, match="out of order"):
        double_array(np.array([[2], [1]], np.uint8), np.zeros(2, np.uint32))


def test_the_codes_of_characters():
    keys = keys_of_words(["中一", "<s>", "㐀", "中" * 9])
    assert (keys.codes[0].tobytes()[:5], keys.lengths.tolist()) == (
        b"\x8e\x2d\xe1\x8e\0",
        [2, 0, 0, 0],
    )


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    folder = tmp_path_factory.mktemp("rime")
    corpus = write(folder / "corpus", CORPUS * 20)
    return train_quietly(corpus, folder / "model.plm", segmented=True, smoothing="witten-bell").path


def typed(user, lines, schema="pinyin_lm", *options, shared=None):
    """The list of schemas, and then what each line wrote."""
    has_rime = ctypes.util.find_library("rime") and glob.glob("/usr/lib/*/rime-plugins/*octagram*")
    require_that(has_rime and os.path.isdir(STOCK), "needs librime with octagram, and rime-prelude")
    command = [
        sys.executable,
        ROOT / "tests" / "rime_client.py",
        shared or user,
        user,
        schema,
        *options,
    ]
    done = subprocess.run(
        command, input="\n".join(lines), capture_output=True, encoding="utf-8", check=True
    )
    return done.stdout.splitlines()


def test_librime_chooses_by_the_grammar(model, tmp_path):
    lines = ["zuoshiyan ", "lixiashiyan ", "jinxingshiyan ", "diyishijian ", "meiyoushijian "]
    texts = ["做实验", "立下誓言", "进行试验", "第一事件", "没有时间"]
    assert run("export", model, "--rime", tmp_path / "with").returncode == 0
    shutil.copytree(
        tmp_path / "with", tmp_path / "without", ignore=shutil.ignore_patterns("*.gram")
    )
    assert typed(tmp_path / "with", lines) == ["pinyin_lm", *texts]
    assert typed(tmp_path / "without", lines)[1:] != texts


def test_marks_initials_learning_and_traditional(model, tmp_path):
    pinyin_lm.export_rime(model, tmp_path)
    lines = ["zhegedianyinghenhaokan,", "zgdy ", "shijian ", "shijian2", "shijian "]
    _, sentence, by_initials, usual, picked, learned = typed(tmp_path, lines)
    assert (sentence, by_initials) == ("这个电影很好看，", "这个电影")
    assert usual != picked == learned
    assert typed(tmp_path, ["zhegedianying "], "pinyin_lm", "traditionalization")[1] == "這個電影"


@pytest.mark.parametrize(
    ("scheme", "keys"),
    [
        ("pinyin", "zhegedianying"),
        ("xiaohe", "vegedmyk"),
        ("ziranma", "vegedmyy"),
        ("microsoft", "vegedmy;"),
        ("sogou", "vegedmy;"),
    ],
)
def test_installed_beside_the_stock_schemas(model, tmp_path, scheme, keys):
    write(tmp_path / "default.custom.yaml", "patch:\n  schema_list:\n    - schema: mine\n")
    write(tmp_path / "mine.schema.yaml", "schema: {schema_id: mine, name: Mine, version: '1'}\n")
    done = run("rime", "install", "--folder", tmp_path, "--model", model, "--scheme", scheme)
    assert done.returncode == 0, done.stderr
    schema = f"pinyin_lm_{scheme}".removesuffix("_pinyin")
    assert typed(tmp_path, [keys + "?"], schema, shared=STOCK) == [f"mine {schema}", "这个电影？"]


def test_our_default_gives_way_to_the_stock_one(model, tmp_path):
    pinyin_lm.export_rime(model, tmp_path)
    typed(tmp_path, [], shared=STOCK)
    assert not (tmp_path / "default.yaml").exists()


def test_a_folder_in_use_gets_no_default(model, tmp_path):
    write(tmp_path / "user.yaml", "")
    assert all("pinyin_lm" in os.path.basename(x) for x in pinyin_lm.export_rime(model, tmp_path))


def test_the_grammar_fits_its_size(small_model, tmp_path):
    words = [chr(0x4E00 + 7 * n) for n in range(300)]
    rng = random.Random(1)
    text = "".join(" ".join(rng.choices(words, k=9)) + "\n" for _ in range(3000))
    model = train_quietly(write(tmp_path / "corpus", text), tmp_path / "model.plm", segmented=True)
    grammar, *_ = pinyin_lm.export_rime(model, tmp_path / "rime", max_size=40_000)
    assert 36_000 < os.path.getsize(grammar) <= 40_000
    assert_refused(run("export", small_model.path, "--rime", tmp_path, "--max-size", "50"), "25MB")


@pytest.mark.parametrize("order", [1, 2, 4])
def test_any_order(tmp_path, order):
    corpus = write(tmp_path / "corpus", CORPUS * 20)
    model = train_quietly(
        corpus, tmp_path / "model.plm", segmented=True, order=order, smoothing="witten-bell"
    )
    pinyin_lm.export_rime(model, tmp_path / "rime")
    assert typed(tmp_path / "rime", ["zhegedianying "])[1] == "这个电影"
