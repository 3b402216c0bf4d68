"""A tool's output may be one of its inputs, even where a mapped file cannot be replaced."""

import os
import shutil
from pathlib import Path

import pytest
from helpers import SAMPLE

import pinyin_lm

TOOLS = {
    "prune": lambda path: pinyin_lm.prune(path, path, quantise=True),
    "mix": lambda path: pinyin_lm.mix([path, path], path),
    "adapt": lambda path: pinyin_lm.adapt(SAMPLE, path, model=path),
    "count": lambda path: pinyin_lm.count([path, SAMPLE], path),
}


@pytest.mark.skipif(not os.path.exists("/proc/self/maps"), reason="needs Linux's list of maps")
@pytest.mark.filterwarnings("ignore::pinyin_lm.InputWarning")
@pytest.mark.parametrize("tool", TOOLS)
def test_the_input_is_not_mapped_when_it_is_replaced(tmp_path, small_model, monkeypatch, tool):
    path, replace = tmp_path / "file", os.replace
    pinyin_lm.count(SAMPLE, path) if tool == "count" else shutil.copy(small_model.path, path)
    before = path.read_bytes()

    def as_on_windows(draft, target):
        assert f"{target}\n" not in Path("/proc/self/maps").read_text()
        replace(draft, target)

    monkeypatch.setattr(os, "replace", as_on_windows)
    TOOLS[tool](path)
    assert path.read_bytes() != before
