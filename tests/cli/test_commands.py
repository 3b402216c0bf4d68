import json
import os
import signal
import subprocess
from pathlib import Path

import pytest
from helpers import COMMAND, SAMPLE, assert_refused, posix_only, run, write


def start(*arguments):
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    return subprocess.Popen([*COMMAND, *map(str, arguments)], encoding="utf-8", **pipes)


def test_one_line_out_for_each_line_in():
    assert run("convert", "nihao", "", "zaijian").stdout == "你好\n\n再见\n"
    assert run("convert", stdin="\ufeffnihao\r\n\nzaijian").stdout == "你好\n\n再见\n"
    assert run("convert", "ni，hao", env=os.environ | {"LC_ALL": "C"}).stdout == "你，好\n"


def test_nbest_and_json():
    texts = run("convert", "--nbest", 3, "fangan").stdout.rstrip("\n").split("\t")
    answer = json.loads(run("convert", "--nbest", 3, "--json", "fangan").stdout)
    assert [entry["text"] for entry in answer["nbest"]] == texts
    assert answer["nbest"][0]["words"] == [{"text": "方案", "start": 0, "end": 6}]


def test_it_answers_while_the_pipe_is_open_and_ends_quietly_on_ctrl_c():
    with start("convert") as process:
        for keys, text in (("a", "啊"), ("nihao", "你好")):
            print(keys, file=process.stdin, flush=True)
            assert process.stdout.readline() == text + "\n"
        if os.name != "posix":
            return  # there Ctrl-C goes only to a whole console
        process.send_signal(signal.SIGINT)
        assert (process.wait(), process.stderr.read()) == (130, "")


def test_a_closed_pipe_ends_quietly():
    with start("convert") as process:
        process.stdout.close()
        process.stdin.write("nihao\n" * 100)
        process.stdin.close()
        assert (process.stderr.read(), process.wait()) == ("", 141)


def test_train_then_use(tmp_path):
    model = tmp_path / "我的 model.plm"
    trained = run("train", SAMPLE, "-o", model, "--smoothing", "katz", "--order", 2)
    assert (trained.returncode, trained.stdout) == (0, "")
    assert trained.stderr.count("warning") == 1
    assert "Wrote" in trained.stderr
    assert run("convert", "--model", model, "taijiquan").stdout == "太极拳\n"
    info = json.loads(run("info", model, "--json", "--verify").stdout)
    assert (info["order"], info["settings"]["smoothing"]) == (2, "katz")
    assert "2-grams" in run("info", model).stdout
    assert json.loads(run("perplexity", SAMPLE, "-m", model, "--json").stdout)["unknown"] == 0


def test_evaluate(tmp_path):
    cases = write(tmp_path / "set.tsv", "ni hao\t你好\nzai jian\t在见\n")
    report = json.loads(run("evaluate", cases, "--json", "--errors", "--confusions").stdout)
    assert report["cer"] == 25
    assert report["errors"][0]["line"] == 2
    assert report["confusions"] == [{"reference": "在", "answer": "再", "count": 1}]
    assert "25.00" in run("evaluate", cases).stdout


def test_bad_models_are_refused(tmp_path, small_model):
    data = Path(small_model.path).read_bytes()
    for content, cause in [
        (b"", "empty"),
        (b"some text, and no model at all", "not a pinyin-lm model"),
        (data[:12], "truncated"),
        (data[:-1000], "truncated"),
        (data[:8] + b"\x63" + data[9:], "newer"),
        (data[:40] + b"\x63" + data[41:], "damaged"),
    ]:
        (tmp_path / "m").write_bytes(content)
        assert_refused(run("convert", "--model", tmp_path / "m", "ni"), cause)
    assert_refused(run("info", tmp_path / "absent"), "absent", "No such file")


def test_bad_training_input_is_refused(tmp_path):
    model = tmp_path / "m"
    assert_refused(run("train", tmp_path / "absent", "-o", model), "no such file")
    assert_refused(run("train", write(tmp_path / "empty", "\n"), "-o", model), "empty")
    assert_refused(run("train", SAMPLE, "-o", tmp_path / "no" / "m"), "cannot write")
    assert_refused(run("train", SAMPLE, "-o", tmp_path), "folder")
    reserved = write(tmp_path / "reserved", "a b\nc </s>\n")
    assert_refused(run("train", reserved, "--segmented", "-o", model), "line 2", "</s>")
    assert not model.exists()


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
@posix_only("Windows cannot send one process a signal that it may handle")
def test_interrupted_training_leaves_nothing(tmp_path, stop):
    with start("train", "-", "-o", tmp_path / "m") as process:
        process.stdin.write(SAMPLE.read_text("utf-8") * 1500)
        process.send_signal(stop)
        assert (process.wait(), process.stderr.read()) == (128 + stop, "")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("arguments", [[], ["convert", "--nbest", "0"], ["train", "x"], ["what"]])
def test_bad_usage_exits_2(arguments):
    assert run(*arguments).returncode == 2
