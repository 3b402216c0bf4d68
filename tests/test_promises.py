"""What a release promises: its interface, and that stored files open."""

import inspect
import shutil
import sqlite3
from contextlib import closing
from dataclasses import fields

import pytest
from helpers import FIXTURES, require, run, train_quietly
from interface import interface

import pinyin_lm
from pinyin_lm.training.options import TrainingOptions

FORMATS = FIXTURES / "formats"


def test_the_interface_is_the_pinned_one():
    """Lines may be added to the file on purpose, and are never removed."""
    require("fastapi")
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


def test_a_profile_of_version_1_keeps_its_rows_and_its_choices(tmp_path, default_model):
    def rows(folder):
        with closing(sqlite3.connect(folder / "profile.sqlite3")) as database:
            return [database.execute(f"SELECT * FROM {t}").fetchall() for t in ("words", "clock")]

    profile = shutil.copytree(FORMATS / "profile-1", tmp_path / "profile")
    before, composer = rows(profile), pinyin_lm.Composer(profile)
    composer.type("xian")
    assert (composer.text, rows(profile)) == ("弦", before)


def test_a_profile_of_version_2_opens(tmp_path):
    profile = shutil.copytree(FORMATS / "profile-2", tmp_path / "profile")
    composer = pinyin_lm.Composer(profile, traditional=True)
    for keys, text in [("dz", "颐和园路5号"), ("fanyugan", "范余干"), ("zkx", "章珂昕")]:
        composer.reset()
        composer.type(keys)
        assert composer.text == text


def test_a_calibration_of_version_1_opens():
    calibration = pinyin_lm.Calibration.load(FORMATS / "calibration-1.json")
    assert (calibration.lm_scale, tuple(calibration.confidence)) == (0.75, (0.966, -0.498))


def test_a_text_calibration_of_version_1_opens():
    assert (
        pinyin_lm.correct("我爱北饭天安门", calibration=FORMATS / "text-calibration-1.json")
        == "我爱北京天安门"
    )


def test_a_text_calibration_of_version_2_opens():
    calibration = pinyin_lm.TextCalibration.load(FORMATS / "text-calibration-2.json")
    assert (calibration.cause, calibration.confidence) == ("typing", (0.9, 0.25))
    assert calibration.habits == (("椰", "叶", 3, 4), ("", "的", 1, 80))


def test_a_speech_calibration_of_version_1_opens_alone_and_in_a_text_calibration_of_version_3():
    speech = pinyin_lm.SpeechCalibration.load(FORMATS / "speech-calibration-1.json")
    assert (speech.weights.homophone, speech.sharpness) == (0.25, 0.45)
    assert (speech.hearings, speech.phrases) == ({"fang": {"fan": 2, "fang": 9}}, {"播放": 0.004})
    assert pinyin_lm.TextCalibration.load(FORMATS / "text-calibration-3.json").speech == speech


def test_train_names_each_option_with_its_default():
    parameters = inspect.signature(pinyin_lm.train).parameters
    assert all(parameters[each.name].default == each.default for each in fields(TrainingOptions))
