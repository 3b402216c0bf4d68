"""Word lists as Rime, libime and jieba themselves read and write them."""

import pytest
from helpers import write

import pinyin_lm
from pinyin_lm.pinyin.word_lists.entries import Entry, checked_entry
from pinyin_lm.pinyin.word_lists.reading import read_dictionary
from pinyin_lm.pinyin.word_lists.writing import write_dictionary


def read(path):
    entries, bad = read_dictionary(path, None, None)
    return [entry[:2] for entry in entries], [row.line for row in bad]


@pytest.mark.parametrize(
    "text",
    [
        "# Rime user dictionary\n#@/db_type\tuserdb\n"
        "lve yang \t略阳\tc=2 d=3e-08 t=0\nshan chu \t删除\tc=-1 d=0 t=0\n",
        "# Rime user dictionary export\n#@/db_type\tuserdb\n略阳\tlve yang\t2\n",
        "---\nname: a\t# mine\nversion:\t'1'\t\n...\n略阳\tlve yang\n",
        "---\nname: a\ncolumns:\n...\n略阳\tlve yang\n",
        '"略阳" lve\'yang 0\n',
    ],
    ids=["snapshot", "export", "tabs", "empty columns", "quoted"],
)
def test_what_the_others_write(tmp_path, text):
    assert read(write(tmp_path / "list", text)) == ([("略阳", "lve yang")], [])


def test_tables_that_are_not_followed_are_named(tmp_path):
    path = write(tmp_path / "list", "---\nimport_tables:\n  - cn/base\n...\n")
    with pytest.warns(pinyin_lm.InputWarning, match=r"cn/base\.dict\.yaml"):
        read(path)


def test_a_jieba_count_of_zero_is_no_word(tmp_path):
    assert read(write(tmp_path / "list", "中将 0\n北京 3\n")) == ([("北京", "bei jing")], [1])


@pytest.mark.parametrize(
    ("text", "given", "reading"),
    [
        ("哪兒", "na3 r5", "na er"),
        ("反感", "fangan", "fan gan"),
        ("方案", "fangan", "fang an"),
        ("西安", "xian", "xi an"),
        ("丼丼", "dongdong", "dong dong"),
        ("嗯哼", None, "en heng"),
    ],
)
def test_readings(text, given, reading):
    assert checked_entry(text, given, 1).reading == reading


@pytest.mark.parametrize(("text", "given"), [("先，后", "xian hou"), ("一点儿", "yi dian")])
def test_a_syllable_is_not_cut_to_make_up_the_number(text, given):
    with pytest.raises(pinyin_lm.InputError, match=r"3 characters.*2 syllables"):
        checked_entry(text, given, 1)


@pytest.mark.parametrize(
    ("form", "text"), [("tsv", "#号"), ("rime", "#号"), ("libime", '"号'), ("libime", "\\号")]
)
def test_marks_of_the_format_survive_in_words(tmp_path, form, text):
    write_dictionary(tmp_path / "out", [Entry(text, "jing hao", 1)], form)
    assert read(tmp_path / "out") == ([(text, "jing hao")], [])


def test_exports_suit_their_readers(tmp_path):
    def exported(name, form):
        entries = [Entry("哼", "hng", 2), Entry("𤭢", "cei", 0)]
        write_dictionary(tmp_path / name, entries, form)
        return (tmp_path / name).read_text("utf-8").splitlines()

    assert {'name: "mine"', "哼\theng\t2"} < set(exported("mine.dict.yaml", "rime"))
    assert exported("out", "jieba") == ["哼", "𤭢"]
    with pytest.warns(pinyin_lm.InputWarning, match="no syllable cei"):
        assert exported("out", "libime") == ["哼 heng 0"]


def test_no_interjection_makes_up_the_number_of_syllables(tmp_path):
    with pytest.raises(pinyin_lm.InputError, match="being"):
        pinyin_lm.Profile(tmp_path).add("北京", "being")
