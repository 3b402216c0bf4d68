import struct

import pytest

from pinyin_lm import InputError, Profile

SYLLABLES = ["an", "lue", "xi", "yang"]
GROUPS = [([2, 0], ["西安", "西岸"]), ([1, 3], ["略阳"]), ([4, 2], ["A西"])]


def sized(data):
    return struct.pack("<H", len(data)) + data


def scel(kind=b"D", tail=b""):
    data = bytearray(b"\x40\x15\0\0" + kind + b"CS\x01").ljust(0x1540, b"\0")
    data[0x120:0x128] = struct.pack("<II", len(GROUPS), 4)
    data += struct.pack("<I", len(SYLLABLES))
    for number, syllable in enumerate(SYLLABLES):
        data += struct.pack("<H", number) + sized(syllable.encode("utf-16-le"))
    for numbers, words in GROUPS:
        data += struct.pack("<H", len(words)) + sized(struct.pack(f"<{len(numbers)}H", *numbers))
        for word in words:
            data += sized(word.encode("utf-16-le")) + sized(bytes(10))
    return bytes(data) + tail


@pytest.mark.parametrize("data", [scel(), scel(b"E"), scel(tail="DELTBL".encode("utf-16-le"))])
def test_a_list_is_known_by_its_content(tmp_path, data):
    (tmp_path / "list").write_bytes(data)
    profile = Profile(tmp_path)
    count, [bad] = profile.import_words(tmp_path / "list")
    assert (count, bad.line, "A西" in bad.cause) == (3, 4, True)
    readings = {entry.text: entry.reading for entry in profile.words()}
    assert readings == {"西安": "xi an", "西岸": "xi an", "略阳": "lve yang"}


def test_a_list_that_is_cut_short_imports_nothing(tmp_path):
    profile, data = Profile(tmp_path), scel()
    for size in [0, 7, 300, *range(0x1540, len(data))]:
        (tmp_path / "a.scel").write_bytes(data[:size])
        with pytest.raises(InputError, match=r"a\.scel: .*Sogou"):
            profile.import_words(tmp_path / "a.scel")
    assert profile.words() == []
