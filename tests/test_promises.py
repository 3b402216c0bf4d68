"""What a release promises: its interface, and that stored files open."""

import shutil

import pytest
from helpers import FIXTURES, run, train_quietly
from interface import interface

import pinyin_lm

FORMATS = FIXTURES / "formats"


def test_the_interface_is_the_pinned_one():
    """Lines may be added to the file on purpose, and are never removed."""
    assert interface() == (FIXTURES / "interface.txt").read_text("utf-8").splitlines()


def test_a_model_of_version_1_opens():
    assert run("info", "--verify", "--model", FORMATS / "model-1.plm").returncode == 0
    [best] = pinyin_lm.Converter(FORMATS / "model-1.plm").nbest("women qu gongyuan sanbu", 1)
    assert (best.text, best.score) == ("我们去公园散步", pytest.approx(-7.9064, abs=1e-3))


def test_a_model_of_version_2_opens():
    assert run("info", "--verify", "--model", FORMATS / "model-2.plm").returncode == 0
    [best] = pinyin_lm.Converter(FORMATS / "model-2.plm").nbest("jiejie huilai le，ta", 1)
    assert (best.text, best.score) == ("姐姐回来了，她", pytest.approx(-5.0650, abs=1e-3))


def test_counts_of_version_1_open(tmp_path):
    train_quietly(FORMATS / "counts-1.counts", tmp_path / "model")
    assert pinyin_lm.Converter(tmp_path / "model").convert("fangfengzheng") == "放风筝"


def test_a_profile_of_version_1_opens(tmp_path):
    profile = shutil.copytree(FORMATS / "profile-1", tmp_path / "profile")
    listed = run("words", "list", "--profile", profile).stdout.splitlines()
    assert sorted(listed) == ["弦\txian\t1", "章珂昕\tzhang ke xin\t1"]
    composer = pinyin_lm.Composer(profile)
    composer.type("zhangkexin")
    assert composer.text == "章珂昕"


def test_a_calibration_of_version_1_opens():
    calibration = pinyin_lm.Calibration.load(FORMATS / "calibration-1.json")
    assert (calibration.lm_scale, tuple(calibration.confidence)) == (0.75, (0.966, -0.498))
