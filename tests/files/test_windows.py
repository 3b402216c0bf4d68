"""What differs on Windows. `make test-windows` runs these under Wine."""

import json
import os
import shutil
import subprocess

import pytest
from helpers import COMMAND, SAMPLE, assert_refused, run, write

import pinyin_lm
from pinyin_lm.files.processes import Processes

only_there = pytest.mark.skipif(os.name != "nt", reason="it is about Windows")


@only_there
def test_a_model_in_use_is_left_and_the_new_one_kept(small_model, tmp_path):
    path = shutil.copy(small_model.path, tmp_path / "模型.plm")
    held = pinyin_lm.Model(path)
    done = run("prune", small_model.path, "--quantise", "-o", path)
    assert_refused(done, "in use", "模型.new.plm")
    held.verify()
    pinyin_lm.Model(tmp_path / "模型.new.plm").verify()


@only_there
def test_wildcards_are_expanded(tmp_path):
    write(tmp_path / "甲.txt", "我爱北经\n")
    write(tmp_path / "乙.txt", "你好\n")
    assert sorted(run("correct", tmp_path / "*.txt").stdout.split()) == ["你好", "我爱北京"]


def test_more_workers_than_windows_can_wait_for():
    pool = Processes(100)
    assert pool._max_workers == (61 if os.name == "nt" else 100)
    pool.shutdown()


def output_of(*arguments, stdin):
    return subprocess.run([*COMMAND, *arguments], input=stdin, capture_output=True, timeout=120)


def test_pipes_get_utf8_and_line_feeds_in_any_code_page():
    assert output_of("convert", stdin=b"nihao\r\n").stdout == "你好\n".encode()
    assert "无此文件".encode() in output_of("correct", "无此文件", stdin=b"").stderr


def test_a_pipe_in_code_page_936_is_read():
    text = SAMPLE.read_text("utf-8")
    in_utf8, in_gbk = (output_of("correct", "-", stdin=text.encode(x)) for x in ("utf-8", "gbk"))
    assert in_gbk.stdout.decode("gbk") == in_utf8.stdout.decode() != ""


def test_the_engine_takes_either_line_end_and_writes_one(tmp_path):
    keys = b"".join(b'{"type": "key", "key": "%c"}\r\n' % key for key in b"ni")
    answers = output_of("engine", "--profile", tmp_path, stdin=keys).stdout
    assert b"\r" not in answers
    assert "你" in str(json.loads(answers.splitlines()[-1]))
