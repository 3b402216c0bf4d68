"""Each command gives on several cores just what it gives on one, and still answers a dialogue."""

import json
import os
import random
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import COMMAND, SAMPLE, wait_for, write

# The command, with workers from the first task on, and with tasks that a small input can fill.
_EAGER = """
from pinyin_lm.cli import convert
from pinyin_lm.documents import blocks, document
from pinyin_lm.files import pipes, workers
from pinyin_lm.pages import lattice_batches
from pinyin_lm.speech import pipeline
workers.WARM_UP_SECONDS = workers.WORTHWHILE_SECONDS = pipes._PAUSES_OF_A_DIALOGUE = 0
blocks.BLOCK_CHINESE = document.BLOCK_CHINESE = convert._KEYS_PER_TASK = 100
lattice_batches.BATCH_CANDIDATES, lattice_batches._TASK_CANDIDATES = 1000, 100
pipeline._UTTERANCES_PER_TASK = 5
"""
EAGER_COMMAND = [*COMMAND[:-1], _EAGER + COMMAND[-1]]

KEYS = ["woaibeijing", "nihao", "", "women qu gongyuan", "fangan"]
SENTENCES = ["我爱北经天安门。", "我们去公园散步。", "今天天气很好。", "我们的的朋友。", "Hello."]
LATTICES = SAMPLE.with_suffix(".jsonl").read_text("utf-8").splitlines()
NBEST = SAMPLE.with_suffix(".nbest.tsv").read_text("utf-8").splitlines()


def shuffled(lines, count):
    return "".join(line + "\n" for line in random.Random(0).choices(lines, k=count))


INPUTS = {
    "convert": shuffled(KEYS, 600),
    "correct": shuffled(SENTENCES, 400),
    "lint": shuffled(SENTENCES, 400),
    "ocr": shuffled(LATTICES, 300),
    "rescore": "".join(f"{copy}{row}\n" for copy in range(12) for row in NBEST),
}


def result_of(jobs, *arguments, stdin="", cwd=None):
    """The input comes from a file, so that no pause can divide it."""
    source = write(Path(cwd) / ".input", stdin)
    with open(source, "rb") as file:
        command = [*EAGER_COMMAND, *map(str, arguments), "--jobs", str(jobs)]
        done = subprocess.run(command, stdin=file, capture_output=True, timeout=120, cwd=cwd)
    return done.returncode, done.stdout.decode(), done.stderr.decode()


@pytest.mark.parametrize(
    "command",
    [
        "convert",
        "convert --nbest 3 --json",
        "correct",
        "correct --json --cause typing",
        "correct --traditional --words words.txt",
        "lint - --review",
        "ocr",
        "ocr --json --nbest 2",
        "rescore --json --words words.txt",
    ],
)
def test_the_same_on_several_cores(tmp_path, command):
    write(tmp_path / "words.txt", "禾砚科技\n天安门\n")
    arguments = command.split()
    one, several = (
        result_of(jobs, *arguments, stdin=INPUTS[arguments[0]], cwd=tmp_path) for jobs in (1, 3)
    )
    assert one == several and one[0] in (0, 3) and one[1].count("\n") > 50


@pytest.mark.parametrize(
    ("command", "fault", "line", "answers"),
    [("ocr", "{oops", 301, 300), ("rescore", "u9\t1\tbad\t你好", 289, 95)],
)
def test_a_late_fault_comes_after_the_answers_before_it(tmp_path, command, fault, line, answers):
    text = f"{INPUTS[command]}{fault}\n{INPUTS[command]}"
    code, output, messages = result_of(3, command, stdin=text, cwd=tmp_path)
    assert (code, output.count("\n")) == (1, answers) and f"line {line}:" in messages


@pytest.mark.parametrize("flags", [[], ["--check"], ["--in-place", "--json"]])
def test_a_folder_of_small_files(tmp_path, flags):
    results = []
    for jobs in (1, 3):
        folder = tmp_path / str(jobs) / "book"
        folder.mkdir(parents=True)
        for number in range(12):
            write(folder / f"{number:02}.txt", shuffled(SENTENCES, number) + SENTENCES[0])
        (folder / "05.txt").write_bytes(b"\x89PNG\r\n")
        printed = result_of(jobs, "correct", "book", *flags, cwd=folder.parent)
        results.append((printed, [file.read_bytes() for file in sorted(folder.iterdir())]))
    assert results[0] == results[1]
    (_, output, messages), contents = results[1]
    assert "京" in output and "Skipped" in messages
    assert ("北京".encode() in contents[-1]) == ("--in-place" in flags)


def started(*arguments):
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    return subprocess.Popen([*EAGER_COMMAND, *arguments, "--jobs", "2"], encoding="utf-8", **pipes)


@pytest.mark.parametrize(
    ("command", "line", "answer"),
    [
        ("convert", "nihao", "你好"),
        ("convert --json", "nihao", "你好"),
        ("correct", "我爱北经天安门。", "我爱北京天安门。"),
        ("ocr", LATTICES[0], "我们去北京"),
        ("rescore", json.dumps({"nbest": ["我爱北经天安门", "我爱北京天安门"]}), "我爱北京天安门"),
    ],
)
def test_a_line_at_a_time_is_answered_while_workers_run(command, line, answer):
    with started(*command.split()) as process:
        for _ in range(3):
            print(line, file=process.stdin, flush=True)
            assert answer in process.stdout.readline()
        process.stdin.close()
        assert process.wait() == 0


def workers_of(process):
    children = Path(f"/proc/{process.pid}/task/{process.pid}/children")
    if not children.exists():
        pytest.skip("the kernel does not list a process's children")
    return list(map(int, children.read_text().split()))


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere the workers are threads")
class TestForkedWorkers:
    def test_a_killed_one_gets_a_message(self):
        with started("convert", "--json") as process:
            print("nihao", file=process.stdin, flush=True)
            process.stdout.readline()
            for worker in workers_of(process):
                os.kill(worker, signal.SIGKILL)
            _, messages = process.communicate("nihao\n")
        assert process.returncode == 1 and messages.count("\n") == 1 and "--jobs 1" in messages

    @pytest.mark.parametrize("name", ["SIGINT", "SIGKILL"])
    def test_none_outlives_the_command(self, name):
        def has_ended(worker):
            try:
                return "zombie" in Path(f"/proc/{worker}/status").read_text()
            except OSError:
                return True

        with started("convert", "--json") as process:
            print("nihao", file=process.stdin, flush=True)
            process.stdout.readline()
            workers = workers_of(process)
            process.send_signal(getattr(signal, name))
            assert len(workers) == 2 and process.stderr.read() == ""
        wait_for(lambda: all(map(has_ended, workers)), "the workers to end")
