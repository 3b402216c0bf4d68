"""Each format of word list is recognised, and gives the right words and phrases."""

import csv
import io
import random
import zipfile

import openpyxl
import pytest
from helpers import write

from pinyin_lm import InputError, InputWarning
from pinyin_lm.correction.terms import Terms
from pinyin_lm.pinyin.word_lists.reading import read_rows, read_word_lists
from pinyin_lm.training.words.candidates import read_lists

WORDS = [
    ("阿姨", "a yi"),
    ("西安", "xi an"),
    ("章珂昕", "zhang ke xin"),
    ("绿萝湾", "lv luo wan"),
    ("单于", "chan yu"),
    ("单县", "shan xian"),
    ("方案", "fang an"),
    ("词语", "ci yu"),
    ("长", "chang"),
]
GBOARD_2 = (
    "# Gboard Dictionary version:2\n"
    "# Gboard Dictionary format:shortcut\tword\tlanguage_tag\tpos_tag\n"
)
# What stands above the rows, and the form of a row.
LAYOUTS = {
    "Rime export": ("# Rime user dictionary export\n#@/db_type\tuserdb\n", "{w}\t{spaced}\t{n}"),
    "Rime table": ("", "{w}\t{spaced}\t{n}"),
    "Rime table, unspaced": ("", "{w}\t{joined}"),
    "Rime snapshot": ("# Rime user dictionary\n", "{spaced} \t{w}\tc={n} d=1 t=2"),
    "Rime dictionary": ("---\nname: a\n...\n", "{w}\t{spaced}"),
    "libime": ("", "{w} {marked} 0"),
    "libime with tabs": ("", "{w}\t{marked}\t-1"),
    "Gboard": ("# Gboard Dictionary version:1\n", "{joined}\t{w}\tzh-CN"),
    "Gboard 2": (GBOARD_2, "{joined}\t{w}\tzh-CN\t"),
    "Gboard, no header": ("", "{joined}\t{w}\tzh-CN"),
    "Google": ("", "{w}\t{n}\t{spaced}"),
    "Google with spaces": ("", "{w} {n} {spaced}"),
    "Sogou": ("", "'{marked} {w}"),
    "Sogou with a tab": ("", "'{marked}\t{w}"),
    "QQ": ("", "{marked} {w} {n}"),
    "QQ, no counts": ("", "{marked} {w}"),
    "QQ, readings repeated": ("", "{marked} {w} {n}, {marked} {n}"),
    "QQ for phones": ("", "{marked} {w} {n} Z, {marked} {n}"),
    "Baidu": ("", "{w}\t{marked}'\t{n}"),
    "fcitx5": ("; phrases\n", "{joined},1={w}"),
    "CSV": ("", "{w},{spaced},{n}"),
    "semicolons": ("", "{w};{spaced};{n}"),
    "full-width commas": ("", "{w}，{spaced}"),
    "Excel's hint": ("sep=;\n", "{w};{spaced}"),
    "a title": ("我的 词表\n", "{w},{spaced},{n}"),
    "a title like a word": ("同事\n", "{w},{spaced},{n}"),
    "a padded title": ("我的词表;;\n;;\n", "{w};{spaced};{n}"),
    "a title above tabs": ("同事\n\n", "{w}\t{spaced}"),
    "a title and a header": ("同事,2024\n\n词语,拼音,词频\n", "{w},{spaced},{n}"),
    "columns by name": ("id\tCount\tPinyin\t备注\tWord\n", "7\t{n}\t{joined}\t朋友\t{w}"),
    "columns by content": ("", "7,朋友,{spaced},{w},{n}"),
    "quoted": ("", '"{w}"\t"{spaced}"\t"{n}"'),
}
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "gb18030"]


def read(tmp_path, text, name="list", **options):
    [word_list] = read_word_lists(write(tmp_path / name, text), **options)
    return word_list


def words(word_list):
    return [(word.text, word.reading) for word in word_list.words]


def phrases(word_list):
    return [(phrase.keys, phrase.text) for phrase in word_list.phrases]


def bad_lines(word_list):
    return [row.line for row in word_list.bad_rows]


def written(layout, pairs):
    heading, row = LAYOUTS[layout]
    rows = (
        row.format(
            w=word,
            n=number,
            spaced=reading,
            joined=reading.replace(" ", ""),
            marked=reading.replace(" ", "'"),
        )
        for number, (word, reading) in enumerate(pairs, 1)
    )
    return heading + "\n".join(rows) + "\n"


@pytest.mark.parametrize("layout", LAYOUTS)
def test_any_words_in_any_layout(tmp_path, layout):
    rng = random.Random(1)
    path = tmp_path / "list"
    for _ in range(30):
        pairs = rng.sample(WORDS, rng.randint(1, len(WORDS)))
        text = written(layout, pairs).replace("\n", rng.choice(["\n", "\r\n"]))
        encoding = rng.choice(ENCODINGS)
        path.write_bytes(text.encode(encoding))
        [word_list] = read_word_lists(path, encoding=encoding)
        assert (words(word_list), word_list.bad_rows) == (pairs, []), text


@pytest.mark.parametrize("layout", LAYOUTS)
def test_correction_and_training_read_every_layout(tmp_path, layout):
    path = write(tmp_path / "list", written(layout, WORDS))
    assert read_lists(path, None) == [[word for word, _ in WORDS]]
    assert list(Terms(path).spans("请找章珂昕")) == [range(2, 5)]


def test_training_takes_the_first_field_of_a_plain_list_with_junk(tmp_path):
    lines = [
        "词语",
        "",
        "中将 0",
        "北京 首都 大",
        "你好,世界",
        "上海,3",
        "abc 天津 3",
        "...",
        "词语",
    ]
    path = write(tmp_path / "list", "\n".join([*lines, "# 注", " 南京\t9\tx y", "武汉"]))
    assert read_lists(path, None) == [["词语", "中将", "北京", "南京", "武汉"]]


def test_the_format_is_decided_by_the_whole_file(tmp_path):
    word_list = read(tmp_path, "北京\n" * 2500 + "单县\tdan xian\n")
    assert (words(word_list)[-1], word_list.bad_rows) == (("单县", "dan xian"), [])


@pytest.mark.parametrize(
    ("text", "flags"),
    [
        ("女生\tns\n的\td\n", ["jieba", "rime-phrases"]),
        ("中国\tkhlg\n北京\tuxyi\n", ["rime", "rime-phrases"]),
        ("---\nname: wubi\n...\n中国\tkhlg\n北京\tuxyi\n", ["rime", "rime-phrases"]),
        ("'bei'jing 北京\n西安\t1\txi an\n", ["sogou", "google"]),
    ],
)
def test_two_readings_that_differ_are_refused(tmp_path, text, flags):
    with pytest.raises(InputError) as refusal:
        read(tmp_path, text)
    assert all(f"--format {flag} " in str(refusal.value) for flag in flags)
    assert read(tmp_path, text, format=flags[-1]).rows_taken


def test_two_readings_that_agree_are_not_refused(tmp_path):
    assert words(read(tmp_path, "安 an\n")) == [("安", "an")]
    assert [row.text for row in read_rows(write(tmp_path / "list", "中国\tkhlg\n"))] == ["中国"]


def test_custom_phrases(tmp_path):
    text = (
        "; a comment\n# another\nyx,2=b@example.org\nyx,1=a@example.org\noff,-1=关了\n"
        'two,1="一\\n\\"二\\""\nrq,1=#$year\nstray\nsig,1=\n此致\n; 敬礼\n\nusd,1=#$$5\n'
    )
    word_list = read(tmp_path, text)
    assert phrases(word_list) == [
        ("yx", "a@example.org"),
        ("two", '一\n"二"'),
        ("sig", "此致\n; 敬礼"),
        ("usd", "$5"),
        ("yx", "b@example.org"),
    ]
    assert (bad_lines(word_list), word_list.rows_disabled) == ([7, 8], 1)
    assert phrases(read(tmp_path, "msd=1,马上就到\n")) == [("msd", "马上就到")]


@pytest.mark.parametrize(
    ("name", "mark"), [("custom_phrase.txt", ""), ("a", "# Rime table\n"), ("a", "")]
)
def test_rimes_custom_phrases(tmp_path, name, mark):
    text = mark + "她们\ttm\t1\n他们\ttm\t2\n颐和园路 5 号\tdz\n我的地址\taddr\n"
    assert phrases(read(tmp_path, text, name)) == [
        ("tm", "他们"),
        ("tm", "她们"),
        ("dz", "颐和园路 5 号"),
        ("addr", "我的地址"),
    ]


@pytest.mark.parametrize(
    ("row", "keys"),
    [
        ("K线图\tK xian tu", "kxiantu"),
        ("K线图\tk xian4 tu2", "kxiantu"),
        ("K线图", "kxiantu"),
        ("3D打印\t3 D dǎ yìn", "3ddayin"),
        ("卡拉OK\tkalaok", "kalaok"),
        ("GitHub\tgithub", "github"),
        ("先，后\txian hou", "xianhou"),
    ],
)
def test_words_with_letters_become_phrases(tmp_path, row, keys):
    word_list = read(tmp_path, f"---\nname: a\n...\n{row}\n北京\tbei jing\n")
    assert (phrases(word_list), word_list.bad_rows) == ([(keys, row.split("\t")[0])], [])


def test_gboards_zip(tmp_path):
    rows = "\t章珂昕\tzh-CN\t\nmsd\t马上就到\t\t\nomw\tOn my way\ten-US\t\n\t研究\tja-JP\t\n"
    with zipfile.ZipFile(tmp_path / "PersonalDictionary.zip", "w") as archive:
        archive.writestr("dictionary.txt", GBOARD_2 + rows)
        archive.writestr("more.txt", "'bei'jing 北京\n")
    gboard, sogou = read_word_lists(tmp_path / "PersonalDictionary.zip")
    assert words(gboard) == [("章珂昕", "zhang ke xin")]
    assert phrases(gboard) == [("msd", "马上就到"), ("omw", "On my way")]
    assert (bad_lines(gboard), words(sogou)) == ([6], [("北京", "bei jing")])


def test_a_first_word_with_no_reading_is_no_title(tmp_path):
    for text in ("云计算,\n西安,xi an\n", "云计算\n西安\txi an\n", "云计算\n西安,xi an\n北京\n"):
        assert words(read(tmp_path, text))[0] == ("云计算", "yun ji suan")


@pytest.mark.parametrize(
    ("delimiter", "count"), [(",", "1,200"), (";", "1.200"), (";", "1 200,0"), (",", "１２００")]
)
def test_counts_as_spreadsheets_write_them(tmp_path, delimiter, count):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows([("西安", "xi an", count), ("合计", "", count)])
    assert read(tmp_path, text.getvalue()).words == read(tmp_path, "西安 1200\n").words


def test_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    for row in [
        ("同事",),
        (),
        ("姓名", "拼音", "缩写"),
        ("单县", "dan xian"),
        ("西安", None, "home"),
    ]:
        book.active.append(row)
    book.save(tmp_path / "list.xlsx")
    with pytest.warns(InputWarning, match="--encoding has no effect"):
        [sheet] = read_word_lists(tmp_path / "list.xlsx", encoding="gbk")
    assert (words(sheet), phrases(sheet)) == ([("单县", "dan xian")], [("home", "西安")])


@pytest.mark.parametrize(
    ("name", "head", "message"),
    [
        ("backup.bin", b"SGPU", "Sogou.*imewlconverter"),
        ("a.qpyd", b"\x09\xa6", r"QQ.*\.qcel"),
        ("a.BDICT", b"bipt", "Baidu.*imewlconverter"),
        ("a.uwl", b"\x94\x19", "Ziguang"),
        ("a.dat", b"mschxudp", "Microsoft"),
        ("a.dat", b"\x55\xaa\x88\x81", "Microsoft"),
        ("user.dict", b"\x00\x0f\xc6\x13", "libime_pinyindict -d"),
        ("a.table.bin", b"Rime::Table/4.0", r"\.dict\.yaml"),
        ("000005.ldb", b"\x01", "rime_dict_manager --export"),
        ("a.db", b"SQLite format 3\0", "SQLite.*export"),
        ("a.xyz", b"\x07\x93\xff\x02", "binary file.*export"),
    ],
)
def test_a_binary_format_that_is_not_read_is_named(tmp_path, name, head, message):
    (tmp_path / name).write_bytes(head + bytes(60) + bytes(range(256)))
    with pytest.raises(InputError, match=message):
        read_word_lists(tmp_path / name)


def test_rimes_user_database_is_named(tmp_path):
    (tmp_path / "luna_pinyin.userdb").mkdir()
    with pytest.raises(InputError, match="rime_dict_manager --export"):
        read_word_lists(tmp_path / "luna_pinyin.userdb")
