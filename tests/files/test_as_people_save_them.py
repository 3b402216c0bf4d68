"""Every reader gives, for a file as people really save it, what it gives for the clean one."""

import bz2
import csv
import gzip
import io
import json
import lzma
import os
import re
import subprocess
import tarfile
import zipfile

import openpyxl
import pytest
from helpers import COMMAND, SAMPLE, assert_refused, require_that, run, write

import pinyin_lm
from pinyin_lm.counts.vocabulary import read_word_list
from pinyin_lm.files import tables
from pinyin_lm.files.reading import read_lines
from pinyin_lm.lattices.formats.ctc_classes import read_characters
from pinyin_lm.metrics.cases import read_test_set
from pinyin_lm.metrics.scoring.formats.detection import read_transcripts
from pinyin_lm.metrics.scoring.transcripts import ReadOptions
from pinyin_lm.pinyin.word_lists.reading import read_dictionary
from pinyin_lm.text.sentences import TextOptions, sentence_blocks
from pinyin_lm.training.arpa.reader import read_arpa

# Written with characters that simplified and traditional text share, so that Big5 can hold them.
PAIRS = [
    ("wo zai bei jing", "我在北京"),
    ("jin tian xia wu", "今天下午"),
    ("nv ren", "女人"),
    ("ni hao a", "你好啊"),
]
TSV = "".join(f"{pinyin}\t{text}\n" for pinyin, text in PAIRS)


def corpus(path, **options):
    return b"\n".join(sentence_blocks([str(path)], TextOptions(**options))).decode().split()


def pairs(path, **options):
    return [case[1:3] for case in read_test_set(path, **options).cases]


def transcripts(path):
    found = read_transcripts(path, ReadOptions())
    return found.ids, found.texts


def positions(path):
    return [each.table.positions() for each in pinyin_lm.read_lattices(path)]


READERS = {
    "corpus": ("今天下午，我在北京。\n\n你好，朋友！\n", corpus),
    "test set": (TSV, pairs),
    "dictionary": (
        "北京 bei'jing 0\n下午 xia'wu\n朋友 peng'you\n",
        lambda path: read_dictionary(path, None, None),
    ),
    "lattices": (
        '{"candidates": [["北", "比"], ["京"], ["今天"], ["朋友"]]}\n' * 2,
        positions,
    ),
    "corpus as JSON Lines": (
        '{"text": "今天下午，我在北京。"}\n{"text": "你好，朋友！"}\n',
        lambda path: corpus(path, field="text"),
    ),
    "segmented corpus": ("今天 下午\n我 在 北京\n", lambda path: corpus(path, segmented=True)),
    "vocabulary": ("北京 3\n下午\n今天\n朋友\n", lambda path: read_word_list(path, None, False)),
    "Rime": (
        "---\nname: a\n...\n北京\tbei jing\t5\n下午\txia wu\n朋友\n",
        lambda path: read_dictionary(path, None, None),
    ),
    "jieba": ("北京 3 ns\n下午\n朋友 n\n", lambda path: read_dictionary(path, None, None)),
    "listing": ("北 比\n京\n\n今天\t今夭\n朋友 朋反\n", positions),
    "hOCR": (
        "<div class='ocr_page'>\n<p class='ocr_line'>今天下午我在北京的朋友</p>\n</div>\n",
        positions,
    ),
    "Kaldi corpus": ("u1 今天 下午\nu2 我 在 北京\n", lambda path: corpus(path, segmented=True)),
    "Kaldi text": ("u1 今天 下午\nu2 我 在 北京\n", transcripts),
    "trn": ("今天 下午 (u1)\n我 在 北京 (u2)\n", transcripts),
    "manifest": ('{"key": "u1", "txt": "今天下午我在北京"}\n' * 2, transcripts),
    "alternating lines": (TSV.replace("\t", "\n"), pairs),
    "N-best table": (
        "u1\t1\t-1.5\t今天下午\nu1\t2\t-2\t我在北京的朋友\n",
        lambda path: list(pinyin_lm.read_nbest(path)),
    ),
    "units": ("<blank> 0\n北京 2\n下午 1\n朋友 3\n今天 4\n", read_characters),
    "ARPA": (
        "\\data\\\nngram 1=6\n\\1-grams:\n-1 <unk>\n-99 <s>\n"
        "-1 </s>\n-1 北京\n-1 下午\n-1 朋友\n\\end\\\n",
        lambda path: read_arpa(path)[0],
    ),
}

AS_WRITTEN = {
    "ARPA",
    "segmented corpus",
    "Kaldi corpus",
    "Kaldi text",
    "trn",
    "manifest",
    "units",
    "N-best table",
}


def zipped(data):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("__MACOSX/._文件.txt", b"\0\5\26\7")
        archive.writestr("folder/文件.txt", data)
    return packed.getvalue()


ENCODINGS = ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "gbk", "gb18030", "big5"]
FORMS = {
    **{name: lambda text, name=name: text.encode(name) for name in ENCODINGS},
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "no last line end": lambda text: text.rstrip("\n").encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode("gbk")),
    "bzip2": lambda text: bz2.compress(text.encode("utf-16")),
    "zip": lambda text: zipped(text.encode()),
}


@pytest.mark.filterwarnings("ignore:.*(has no alternatives|ids are left out)")
@pytest.mark.parametrize("form", [*FORMS, "standard input"])
@pytest.mark.parametrize("reader", READERS)
def test_encodings_line_ends_and_compression(tmp_path, monkeypatch, reader, form):
    text, read = READERS[reader]
    path = write(tmp_path / "我的 file", text)
    expected = read(path)
    path.write_bytes(FORMS.get(form, FORMS["gbk"])(text))
    with path.open() as stream:
        monkeypatch.setattr("sys.stdin", stream)
        assert read("-" if form == "standard input" else path) == expected


@pytest.mark.parametrize(
    ("encoding", "direction"),
    [("gbk", None), ("gbk", "s2t"), ("big5", "s2tw"), ("utf-16-le", None)],
)
def test_longer_texts_are_told_apart(tmp_path, encoding, direction):
    import opencc

    text = SAMPLE.read_text("utf-8")
    text = "plain ASCII\n" * 30_000 * (encoding == "gbk") + (
        opencc.OpenCC(direction).convert(text) if direction else text
    )
    (tmp_path / "text").write_bytes(text.encode(encoding))
    assert list(read_lines(tmp_path / "text")) == text.splitlines()


@pytest.mark.parametrize(
    "data",
    [
        "学习".encode("gbk"),
        "小说".encode("gbk"),
        "café crème à côté".encode("latin-1"),
        ("오늘 날씨가 좋아서 우리는 공원에 갔다. " * 20).encode("euc-kr"),
    ],
)
def test_a_doubtful_encoding_names_the_flag(tmp_path, data):
    (tmp_path / "text").write_bytes(b"ok\n" + data)
    with pytest.raises(pinyin_lm.InputError, match=r"line 2.*--encoding"):
        list(read_lines(tmp_path / "text"))


@pytest.mark.filterwarnings("ignore:.*has no alternatives")
@pytest.mark.parametrize("reader", sorted({*READERS} - AS_WRITTEN))
def test_text_copied_from_a_pdf(tmp_path, reader):
    text, read = READERS[reader]
    text = text.replace("今天", "𠮷人").replace("朋友", "长门")
    copied = text.translate(
        {ord("北"): "\uf963", ord("人"): "\u2f08", ord("长"): "\u2ed3", ord("门"): "\u2ed4"}
    )
    copied = copied.replace("京", "\u200b京\u00ad").replace("xia", "ｘｉ\u200dａ")
    assert read(write(tmp_path / "copied", copied)) == read(write(tmp_path / "clean", text))
    assert "𠮷" in str(read(tmp_path / "copied")) or reader in ("dictionary", "Rime", "jieba")


def as_csv(rows, **options):
    text = io.StringIO()
    csv.writer(text, **options).writerows(rows)
    return text.getvalue()


TONED = ["Wǒ zài Běi jīng", "jīn tiān xià wǔ", "nǚ rén", "nǐ hǎo a"]
TABLES = {
    "plain": PAIRS,
    "English header": [("pinyin", "hanzi"), *PAIRS],
    "Chinese header": [("拼音", "汉字"), *PAIRS],
    "mixed header": [("pinyin", "汉字"), *PAIRS],
    "unknown header": [("source", "gold"), *PAIRS],
    "title": [
        ("测试集 2024",),
        (),
        ("Exported by a tool, version 2", ""),
        ("拼音", "句子"),
        *PAIRS,
    ],
    "a header in pinyin": [("pin yin", "han zi"), *PAIRS],
    "an odd Chinese header": [("Pinyin", "简体"), *PAIRS],
    "labels above the header": [("Author", "张三"), ("Date", "五月"), ("pinyin", "hanzi"), *PAIRS],
    "a repeated header": [("pinyin", "hanzi"), *PAIRS[:2], ("pinyin", "hanzi"), *PAIRS[2:]],
    "a program's answers too": [
        ("pinyin", "output", "expected"),
        *((pinyin, text[::-1], text) for pinyin, text in PAIRS),
    ],
    "file names that look like pinyin": [(f"data/A{n}.wav", *p) for n, p in enumerate(PAIRS)],
    "ids in the pinyin's cell": [(f"A11_{n} {p}", text) for n, (p, text) in enumerate(PAIRS)],
    "numbered text": [(p, f"{n}. {text}") for n, (p, text) in enumerate(PAIRS)],
    "a note and a rule": [("# source: 人民日报",), ("pin yin", "text"), ("---", "---"), *PAIRS],
    "a note alone": [("# source: 人民日报",), *PAIRS],
    "empty rows": [(), PAIRS[0], ("", ""), *PAIRS[1:], ()],
    "swapped": [("text", "pinyin"), *(pair[::-1] for pair in PAIRS)],
    "ids": [(n, *pair) for n, pair in enumerate(PAIRS)],
    "file names": [(f"data/wav/A2_{n}.wav", *pair[::-1]) for n, pair in enumerate(PAIRS)],
    "a note": [(*pair, "这一句已经有人仔细检查过两遍了") for pair in PAIRS],
    "spaced characters": [(pinyin, " ".join(text)) for pinyin, text in PAIRS],
    "capitals": [(pinyin.upper(), text) for pinyin, text in PAIRS],
    "tone digits": [(re.sub(r"(\w)\b", r"\g<1>3", pinyin), text) for pinyin, text in PAIRS],
    "tone digits, by word": [
        (re.sub(r"(\w)\b", r"\g<1>3", f"{pinyin} ").replace(" ", "", len(text) > 2), text)
        for pinyin, text in PAIRS
    ],
    "tone marks": [(toned, text) for toned, (_, text) in zip(TONED, PAIRS)],
}


@pytest.mark.parametrize("form", ["\t", ",", ";", "quoted", "xlsx"])
@pytest.mark.parametrize("table", TABLES)
def test_test_sets(tmp_path, table, form):
    path = tmp_path / "set"
    if form == "xlsx":
        book = openpyxl.Workbook()
        for row in TABLES[table]:
            book.active.append(row)
        book.create_sheet("notes").append(["nothing here"])
        book.save(path)
    else:
        options = {"quoting": csv.QUOTE_ALL} if form == "quoted" else {"delimiter": form}
        path.write_bytes(as_csv(TABLES[table], **options).encode())
    found = [(pinyin_lm.convert(pinyin), text) for pinyin, text in pairs(path)]
    assert found == [(pinyin_lm.convert(pinyin), text) for pinyin, text in PAIRS]


def test_quoted_cells_may_hold_the_delimiter(tmp_path):
    rows = [("ni hao, shi jie", "你好,世界"), ('ta shuo "hao"', '他说"好"'), *PAIRS]
    assert pairs(write(tmp_path / "set", as_csv(rows, lineterminator="\n"))) == rows


def test_an_ambiguous_table_names_the_flag(tmp_path):
    path = write(tmp_path / "set", as_csv([(pinyin, text, text[::-1]) for pinyin, text in PAIRS]))
    assert_refused(run("evaluate", path), "--columns 1,2 or --columns 1,3")
    assert json.loads(run("evaluate", path, "--columns", "1,2", "--json").stdout)["cer"] < 20
    for text, line in [("ni hao\n" + TSV, 1), (TSV + "\t你好\n", 5), (TSV + "ni hao\t你\t好\n", 5)]:
        with pytest.raises(pinyin_lm.InputError, match=f"line {line}"):
            pairs(write(path, text))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("ni hao 你好\n" + TSV, "line 1"),
        ("nihaoshijie\n" + TSV, "line 1"),
        ('{"pinyin": "ni hao", "hanzi": "你好"}', "JSON"),
        ("你好\tni hao\n" + TSV * 2, "line 1"),
        ("pinyin\thanzi\n\t你好\n" + TSV, "line 2"),
        ("a1.wav\t我在北京\na2.wav\t今天下午\n", "no pinyin"),
        ("news\t我在北京\nnews\t今天下午\n", "no pinyin"),
    ],
)
def test_a_broken_row_is_not_lost_among_the_titles(tmp_path, text, message):
    with pytest.raises(pinyin_lm.InputError, match=message):
        pairs(write(tmp_path / "set", text))


def test_a_first_row_that_is_a_case_stays(tmp_path):
    for first in [("pinyin", "拼音"), ("wo yong Python", "我用Python"), ("nihao", "他们")]:
        assert pairs(write(tmp_path / "set", "\t".join(first) + "\n" + TSV)) == [first, *PAIRS]
    with pytest.warns(pinyin_lm.InputWarning, match="line 1.*title"):
        assert pairs(write(tmp_path / "set", "Pinyin test set\t第一版\n" + TSV)) == PAIRS


@pytest.mark.parametrize(("columns", "message"), [((2, 1), "1"), ((1, 5), "5"), ((1, 1), "two")])
def test_wrong_columns_are_named(tmp_path, columns, message):
    with pytest.raises(pinyin_lm.InputError, match=f"column.* {message}"):
        pairs(write(tmp_path / "set", TSV), columns=columns)


def test_each_file_of_an_archive_has_its_own_layout(tmp_path):
    with zipfile.ZipFile(tmp_path / "sets", "w") as archive:
        archive.writestr("a.csv", as_csv(TABLES["swapped"]).encode("gbk"))
        archive.writestr("b.tsv", TSV)
    assert pairs(tmp_path / "sets") == PAIRS * 2


def test_a_quotation_over_several_rows_does_not_join_them(tmp_path):
    rows = [("ta shuo", '"他说'), ("ni hao", "你好"), ("zai jian", '再见"')]
    text = "".join(f"{pinyin}\t{text}\n" for pinyin, text in rows)
    assert pairs(write(tmp_path / "set", TSV + text)) == PAIRS + rows


def test_latin_stops_in_the_pinyin_are_no_errors(tmp_path):
    path = write(tmp_path / "set", "Nǐ hǎo, shìjiè!\t你好，世界！\nwo3 men0\t我们\n")
    assert json.loads(run("evaluate", path, "--json").stdout)["cer"] == 0


@pytest.mark.parametrize("text", ["nǐ hǎo\nwǒ men\n" * 99, "ni hao，\nwo men。\n" * 99])
def test_pinyin_saved_as_gbk(tmp_path, text):
    (tmp_path / "text").write_bytes(text.encode("gbk"))
    assert list(read_lines(tmp_path / "text")) == text.splitlines()


@pytest.mark.parametrize(
    "line",
    [
        "我：0.9 找：0.1",
        "我: 0.9 找: 0.1",
        "我:90% 找:10%",
        "我:0,9 找:0,1",
        "我:0.9,找:0.1",
        "我,0.9,找,0.1",
        "\u200b我 0.9\t找 0.1",
    ],
)
def test_scores_in_a_listing(tmp_path, line):
    clean = positions(write(tmp_path / "clean", "我:0.9 找:0.1"))
    assert positions(write(tmp_path / "saved", line)) == clean


def test_running_text_is_no_listing(tmp_path):
    for text in ("我们今天去北京，明天回来", "我们在这里天天见面", "我(0.9) 找(0.1)"):
        with pytest.raises(pinyin_lm.InputError, match="one position"):
            positions(write(tmp_path / "text", text))
    with pytest.raises(pinyin_lm.InputError, match="pinyin-lm correct"):
        positions(write(tmp_path / "text", "我门去比京\n今天下牛开会\n"))
    with pytest.warns(pinyin_lm.InputWarning, match="not as a sentence"):
        positions(write(tmp_path / "text", "我找俄哦\n们门闪问间\n"))


@pytest.mark.parametrize(
    "text",
    ["湖南,hu nan\n西安,xi an,3\n", "湖南\thunan\t-1\n西安\txian\t0\n", "湖南\n西安 xīān\n"],
)
def test_word_lists_with_commas_or_unspaced_readings(tmp_path, text):
    entries, bad = read_dictionary(write(tmp_path / "words", text), None, None)
    assert ([entry[:2] for entry in entries], bad) == ([("湖南", "hu nan"), ("西安", "xi an")], [])


def test_a_file_that_is_no_text_is_named_for_what_it_is(tmp_path, small_model):
    with tarfile.open(tmp_path / "tar", "w:gz") as archive:
        archive.add(SAMPLE, "sample.txt")
    (tmp_path / "nested").write_bytes(gzip.compress(zipped(b"text")))
    document = write(tmp_path / "document", json.dumps([{"text": "你好"}], indent=1))
    kinds = {"tar archive": tmp_path / "tar", "another archive": tmp_path / "nested"}
    for kind, path in (kinds | {"a model": small_model.path, "JSON document": document}).items():
        with pytest.raises(pinyin_lm.InputError, match=kind):
            corpus(path)


def test_a_workbook_has_a_limit(tmp_path, monkeypatch):
    openpyxl.Workbook().save(tmp_path / "set.xlsx")
    monkeypatch.setattr(tables, "MAX_WORKBOOK_BYTES", 1000)
    with pytest.raises(pinyin_lm.InputError, match="unpacks to over"):
        pairs(tmp_path / "set.xlsx")


def test_a_corpus_of_json_lines(tmp_path):
    text = SAMPLE.read_text("utf-8")
    records = (json.dumps({"id": "不要", "body": part}) for part in text.split("\n\n"))
    path = write(tmp_path / "records", "\n".join(records))
    assert corpus(path, field="body") == corpus(SAMPLE)
    assert_refused(run("train", path, "-o", tmp_path / "m"), "--field", "'body'")
    assert_refused(run("perplexity", path, "--field", "text"), "line 1", "no field")
    assert_refused(
        run("train", write(path, "[" * 200_000), "--field", "a", "-o", tmp_path / "m"), "nested"
    )


@pytest.mark.parametrize("locale", ["C", "zh_CN.GBK"])
def test_locales(tmp_path, locale):
    environment = os.environ | {"LC_ALL": locale, "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}
    encoding = "utf-8" if locale == "C" else "gbk"
    if locale != "C":
        made = subprocess.getstatusoutput(f"localedef -i zh_CN -f GBK '{tmp_path / locale}'")
        require_that(made[0] == 0, "needs localedef and the zh_CN locale's source")
        environment["LOCPATH"] = str(tmp_path)
    model = os.fsencode(tmp_path) + "/我的 模型".encode(encoding)

    def output(*arguments, **options):
        done = subprocess.run(
            [*COMMAND, *arguments], env=environment, capture_output=True, **options
        )
        assert done.returncode == 0, done.stderr
        return done.stdout.decode()

    output("train", SAMPLE, "-o", model)
    assert output("convert", "-m", model, "太极quan".encode(encoding)) == "太极拳\n"
    assert output("convert", input="今天我们去beijing".encode(encoding)) == "今天我们去北京\n"
    assert json.loads(output("info", model, "--json"))["order"] == 3
    profile = ("--profile", os.fsencode(tmp_path) + "/词".encode(encoding))
    output("words", "add", "章珂昕".encode(encoding), *profile)
    assert output("words", "list", *profile).startswith("章珂昕\t")
