"""Sogou's .scel and QQ's .qcel, built here field by field."""

import gzip
import struct

import pytest

from pinyin_lm import InputError, InputWarning, Profile

SYLLABLES = ["an", "lue", "xi", "yang"]
LETTER_K = len(SYLLABLES) + 10
GROUPS = [([2, 0], ["西安", "西岸"]), ([1, 3], ["略阳"]), ([999, 2], ["东西"])]
QQ_MAGIC = b"\xd2\x6d"


def sized(data):
    return struct.pack("<H", len(data)) + data


def text(value):
    return sized(value.encode("utf-16-le"))


def indexes(numbers):
    return sized(struct.pack(f"<{len(numbers)}H", *numbers))


def scel(kind=b"DC", tail=b"", syllables=SYLLABLES, groups=GROUPS, phrases=()):
    data = bytearray(b"\x40\x15\0\0" + kind + b"S\x01").ljust(0x1540, b"\0")
    data[0x120:0x124] = struct.pack("<I", len(groups))
    data += struct.pack("<I", len(syllables))
    for number, syllable in enumerate(syllables):
        data += struct.pack("<H", number) + text(syllable)
    for numbers, words in groups:
        data += struct.pack("<H", len(words)) + indexes(numbers)
        for word in words:
            data += text(word) + sized(bytes(10))
    data[0x5C:0x64] = struct.pack("<II", len(phrases), len(data))
    for code, phrase in phrases:
        is_reading = isinstance(code, list)
        data += bytes([0, 0, is_reading]).ljust(17, b"\0")
        data += (indexes(code) if is_reading else text(code)) + text(phrase)
    return bytes(data) + tail


def imported(tmp_path, data, **options):
    """The profile's readings and phrases, and the places of the bad rows."""
    (tmp_path / "list").write_bytes(data)
    profile = Profile(tmp_path)
    _, bad = profile.import_words(tmp_path / "list", **options)
    readings = {entry.text: entry.reading for entry in profile.words()}
    return readings, profile.phrases(), [row.line for row in bad]


@pytest.mark.parametrize(
    "data",
    [
        scel(),
        scel(b"EC"),
        scel(QQ_MAGIC),
        scel(tail="DELTBL".encode("utf-16-le")),
        gzip.compress(scel(), mtime=0),
    ],
    ids=["DCS", "ECS", "qcel", "withdrawn words", "gzip"],
)
def test_a_list_is_known_by_its_content(tmp_path, data):
    readings = {"西安": "xi an", "西岸": "xi an", "略阳": "lve yang"}
    assert imported(tmp_path, data) == (readings, [], [4])


def test_a_list_with_no_table_has_the_standard_syllables(tmp_path):
    groups = [([0, 412], ["阿做"]), ([413 + 10, 412], ["K座"])]
    data = scel(QQ_MAGIC, syllables=[], groups=groups)
    assert imported(tmp_path, data) == ({"阿做": "a zuo"}, [("kzuo", "K座")], [])


def test_empty_readings_and_letters(tmp_path):
    data = scel(groups=[([], ["北京"]), ([LETTER_K, 2], ["K西"])])
    assert imported(tmp_path, data) == ({"北京": "bei jing"}, [("kxi", "K西")], [])


@pytest.mark.parametrize("groups", [[], [([2, 0], ["西安"])]])
def test_the_section_of_phrases(tmp_path, groups):
    data = scel(groups=groups, phrases=[([2, 0], "西安"), ("msd", "马上就到！")])
    assert imported(tmp_path, data) == ({"西安": "xi an"}, [("msd", "马上就到！")], [])


@pytest.mark.parametrize("options", [{"encoding": "gbk"}, {"format": "sogou"}])
def test_an_option_for_text_gets_a_warning(tmp_path, options):
    with pytest.warns(InputWarning, match=f"--{min(options)} has no effect"):
        assert "西安" in imported(tmp_path, scel(), **options)[0]


def test_a_list_that_is_cut_short_imports_nothing(tmp_path):
    profile, data = Profile(tmp_path), scel(phrases=[("msd", "马上就到")])
    for size in [0, 7, 300, *range(0x1540, len(data))]:
        (tmp_path / "a.scel").write_bytes(data[:size])
        with pytest.raises(InputError, match=r"a\.scel: .*Sogou"):
            profile.import_words(tmp_path / "a.scel")
    assert profile.words() == []
