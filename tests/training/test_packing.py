"""Packed columns, and the two versions of the format side by side."""

import random

import numpy as np
import pytest
from helpers import FIXTURES

import pinyin_lm
from pinyin_lm.model._arrays import read_column
from pinyin_lm.model.fields import COLUMNS, TABLE_HEADER
from pinyin_lm.training.packing import tables
from pinyin_lm.training.packing.ngrams import materialised
from pinyin_lm.training.packing.tables import Column, table_section

RELEASED = FIXTURES / "formats" / "model-1.plm"


@pytest.mark.parametrize("seed", range(30))
def test_columns_of_any_width_come_back(seed, monkeypatch):
    monkeypatch.setattr(tables, "CHUNK", 16)
    rng = random.Random(seed)
    rows, widths = rng.randrange(70), rng.choices([0, 1, 7, 8, 19, 25, 26, 32], k=4)
    columns = [[rng.getrandbits(bits) for _ in range(rows)] for bits in widths]
    section = table_section(*(Column.of(np.array(values, np.int64)) for values in columns))
    sections = materialised({"a.items": section})
    assert len(sections["a.items"]) == section.size
    assert [list(read_column(sections, "a.items", name)) for name in COLUMNS["items"]] == columns


@pytest.mark.parametrize(
    "header", [(9, 8, 0, 0, 0), (1, 40, 0, 0, 0), (2**32 - 2, 0, 0, 0, 0), (1, 26, 1, 0, 0)]
)
def test_a_table_that_claims_too_much_is_refused(header):
    sections = {"a.items": memoryview(TABLE_HEADER.pack(*header) + bytes(8))}
    with pytest.raises(ValueError, match="wrong"):
        read_column(sections, "a.items", "word")


def test_a_model_of_version_1_is_rewritten_smaller_with_the_same_answers(tmp_path):
    old, new = pinyin_lm.Model(RELEASED), pinyin_lm.prune(RELEASED, tmp_path / "new")
    assert (old.info()["format_version"], new.info()["format_version"]) == (1, 2)
    assert new.info()["bytes"] < old.info()["bytes"]
    assert new.vocabulary == old.vocabulary
    assert new.score("我们 去 公园 散步") == pytest.approx(old.score("我们 去 公园 散步"), abs=0.02)
    for keys in ("women qu gongyuan sanbu", "fang4feng1zheng1, hao3"):
        before, after = (pinyin_lm.Converter(m, tones=True).nbest(keys, 1)[0] for m in (old, new))
        assert (after.text, after.score) == (before.text, pytest.approx(before.score, abs=0.05))


def test_a_model_of_version_1_adapts_and_mixes(tmp_path, small_model):
    (tmp_path / "text").write_text("患者早搏，要休息。\n" * 5, "utf-8")
    adapted = pinyin_lm.adapt(tmp_path / "text", tmp_path / "adapted", model=RELEASED).model
    mixed = pinyin_lm.mix([adapted, small_model], tmp_path / "mixed")
    for model in (adapted, mixed):
        answers = pinyin_lm.Converter(model).convert_batch(["zaobo", "womenqugongyuansanbu"])
        assert answers == ["早搏", "我们去公园散步"]
