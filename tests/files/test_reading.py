import bz2
import gzip
import lzma
import os

import pytest

from pinyin_lm import InputError
from pinyin_lm.files import archives
from pinyin_lm.files.output import atomic_output
from pinyin_lm.files.reading import expand, read_lines

LINES = ["你好，世界", "", "𠮷 two\twords", "last"]


@pytest.mark.parametrize("pack", [bytes, gzip.compress, lzma.compress, bz2.compress])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32"])
@pytest.mark.parametrize("chunk", [5, 4096])
def test_every_form_gives_the_same_lines(tmp_path, monkeypatch, pack, end, encoding, chunk):
    monkeypatch.setattr(archives, "_READ_BYTES", chunk)
    for tail in ("", end):
        (tmp_path / "text").write_bytes(pack((end.join(LINES) + tail).encode(encoding)))
        assert list(read_lines(tmp_path / "text")) == LINES


def test_a_named_encoding_is_used(tmp_path):
    (tmp_path / "text").write_bytes("\n".join(LINES).encode("gb18030"))
    assert list(read_lines(tmp_path / "text", "gb18030")) == LINES


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("好\n好\n".encode() + b"\xff\xff\n", "line 3: not valid UTF-8"),
        (b"a\nb\x00c", "line 2: holds a NUL"),
        (b"a line\nanother with \x00 in it\n", "line 2: holds a NUL"),
        (gzip.compress(b"some text\n" * 100)[:-12], "damaged or cut short"),
        (lzma.compress(b"some text\n" * 100)[:-12], "damaged or cut short"),
    ],
)
def test_faults_are_named(tmp_path, data, message):
    (tmp_path / "text").write_bytes(data)
    with pytest.raises(InputError, match=message):
        list(read_lines(tmp_path / "text"))


def test_folders_are_read_in_order_without_hidden_files(tmp_path):
    for name in ("b.txt", "a.txt", ".DS_Store", "sub/c.txt", ".git/d"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).touch()
    assert [os.path.basename(f) for f in expand([tmp_path])] == ["a.txt", "b.txt", "c.txt"]


def test_a_failed_write_keeps_the_old_file_and_leaves_nothing(tmp_path):
    (tmp_path / "out").write_bytes(b"old")
    with pytest.raises(KeyboardInterrupt), atomic_output(tmp_path / "out") as file:
        file.write(b"half")
        raise KeyboardInterrupt
    assert [(p.name, p.read_bytes()) for p in tmp_path.iterdir()] == [("out", b"old")]
