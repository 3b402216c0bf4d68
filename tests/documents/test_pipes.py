"""A pipe that keeps flowing is read like a file, and one that waits is told so."""

import os
import threading
import time

import pytest

from pinyin_lm.files import pipes
from pinyin_lm.files.exact import ExactFile

pytestmark = pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")


def through_a_pipe(tmp_path, parts, delay, **options):
    def write():
        with open(tmp_path / "pipe", "wb", buffering=0) as pipe:
            for part in parts:
                pipe.write(part)
                time.sleep(delay)

    os.mkfifo(tmp_path / "pipe")
    writer = threading.Thread(target=write)
    writer.start()
    texts = list(ExactFile(tmp_path / "pipe", None, **options).texts())
    writer.join()
    return texts


def test_a_slow_pipe_gives_the_pieces_of_a_file(tmp_path, monkeypatch):
    monkeypatch.setattr(pipes, "_LONG_SILENCE", 60)
    lines = ["谢\n", "我们已经到了，请大家下车。\n" * 5000, "再见\n"]
    parts = [line.encode("gbk") for line in lines]
    (tmp_path / "file").write_bytes(b"".join(parts))
    from_file = list(ExactFile(tmp_path / "file", None).texts())
    assert through_a_pipe(tmp_path, parts, delay=0.2) == from_file
    assert "".join(from_file) == "".join(lines)


@pytest.mark.parametrize(
    ("first", "answer_pauses", "texts"),
    [("a\n", True, ["a\n", "", "b"]), ("a", True, ["ab"]), ("a\n", False, ["a\nb"])],
)
def test_only_silence_after_a_line_is_a_pause(tmp_path, monkeypatch, first, answer_pauses, texts):
    monkeypatch.setattr(pipes, "has_input", lambda stored, seconds: False)
    parts = [first.encode(), b"b"]
    assert through_a_pipe(tmp_path, parts, 0.5, answer_pauses=answer_pauses) == texts
