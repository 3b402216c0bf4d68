"""One set of transcripts has one error rate, however it is written down."""

import csv
import io
import json
import random
import string
import uuid

import pytest
from helpers import assert_refused, run, write
from rapidfuzz.distance import Levenshtein

import pinyin_lm

# Simplified and traditional text share these, so that Big5 can hold them.
SENTENCES = [
    "今天下午我在北京",
    "他的朋友明天去上海",
    "大家都很喜爱春天的花",
    "晚上十点以前一定要回家",
    "你好",
    "小王正在看新出版的小人",
    "我想吃一碗牛肉面",
    "山上的空气非常清新",
    "老李每天早上六点起床",
    "孩子在公园里放声歌唱",
    "她不知道你住在哪里",
    "水很深",
]
SPELLINGS = {
    "numbers": lambda rng, n: str(n + 1),
    "padded": lambda rng, n: f"{rng.randrange(100)}{n:05}",
    "kaldi": lambda rng, n: f"BAC009S{rng.randrange(999):04}W{n:04}",
    "colons": lambda rng, n: f"spk{rng.randrange(3)}:{n:03}",
    "paths": lambda rng, n: f"wav/{rng.choice('ab')}/{n}.wav",
    "chinese": lambda rng, n: f"音{n}.wav",
    "brackets": lambda rng, n: f"a_{n}({rng.randrange(3)})",
    "uuids": lambda rng, n: str(uuid.UUID(int=rng.getrandbits(128))),
    "letters": lambda rng, n: "".join(rng.choices(string.ascii_lowercase, k=7)),
}
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "gb18030"]


def table(rows, delimiter):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator="\n").writerows(rows)
    return text.getvalue()


def records(rows):
    return [{"key": key, "text": text} for key, text in rows]


WITH_IDS = {
    "kaldi": lambda rows: "".join(f"{key} {text}\n" for key, text in rows),
    "tabs": lambda rows: "".join(f"{key}\t{text}\n" for key, text in rows),
    "spaced": lambda rows: "".join(f"{key} {' '.join(text)}\n" for key, text in rows),
    "trn": lambda rows: "".join(f"{text} ({key})\n" for key, text in rows),
    "csv": lambda rows: table([("id", "text"), *rows], ","),
    "semicolons": lambda rows: table([("id", "text"), *rows], ";"),
    "tsv": lambda rows: table([("sentence", "path"), *((text, key) for key, text in rows)], "\t"),
    "jsonl": lambda rows: "".join(json.dumps(record) + "\n" for record in records(rows)),
    "json": lambda rows: json.dumps(records(rows), ensure_ascii=False, indent=1),
}


def cues(texts, rng, header, point):
    """The text, cut anywhere."""
    whole = "".join(texts)
    cuts = sorted(rng.sample(range(1, len(whole)), 7))
    pieces = [whole[a:b] for a, b in zip([0, *cuts], [*cuts, len(whole)])]
    return header + "".join(
        f"{n + 1}\n00:00:{n:02}{point}000 --> 00:00:{n + 1:02}{point}000\n{piece}\n\n"
        for n, piece in enumerate(pieces)
    )


IN_ORDER = {
    "lines": lambda texts, rng: "".join(f"{text}\n" for text in texts),
    "srt": lambda texts, rng: cues(texts, rng, "", ","),
    "vtt": lambda texts, rng: cues(texts, rng, "WEBVTT\n\n", "."),
}


def misheard(text, rng):
    """At most one error, away from the ends, so that running text counts it alike."""
    place = rng.randrange(1, len(text))
    new = rng.choice([text[place], "", "口", text[place] + "口"]) if place < len(text) - 1 else None
    return text if new is None else text[:place] + new + text[place + 1 :]


def saved(path, text, rng):
    path.write_bytes(text.replace("\n", rng.choice(["\n", "\r\n"])).encode(rng.choice(ENCODINGS)))
    return path


@pytest.mark.parametrize("spelling", SPELLINGS)
@pytest.mark.parametrize("seed", range(3))
def test_all_formats_give_one_rate(tmp_path, spelling, seed):
    rng = random.Random(f"{spelling} {seed}")
    references = rng.sample(SENTENCES, len(SENTENCES))
    answers = [misheard(text, rng) for text in references]
    ids = [SPELLINGS[spelling](rng, number) for number in range(len(references))]
    errors = sum(map(Levenshtein.distance, references, answers))
    expected = pytest.approx(100 * errors / len("".join(references)))

    def with_ids(name, format, texts):
        rows = rng.sample(list(zip(ids, texts)), len(ids))
        return saved(tmp_path / name, WITH_IDS[format](rows), rng)

    for format in WITH_IDS:
        other = rng.choice(list(WITH_IDS))
        files = with_ids("ref", format, references), with_ids("hyp", other, answers)
        assert pinyin_lm.score(*files).cer == expected, (format, other)
    for format, writer in IN_ORDER.items():
        other = rng.choice(list(IN_ORDER))
        reference = saved(tmp_path / "ref", writer(references, rng), rng)
        hypothesis = saved(tmp_path / "hyp", IN_ORDER[other](answers, rng), rng)
        assert pinyin_lm.score(reference, hypothesis).cer == expected, (format, other)


def test_the_reading_is_announced(tmp_path):
    reference = write(tmp_path / "ref.txt", "u1 你好\nu2 再见\n")
    done = run("score", reference, reference)
    assert done.stderr == f"{reference}: Kaldi text, 2 utterances, matched by id\n"


def test_two_readings_with_two_results_are_refused(tmp_path):
    reference = write(tmp_path / "ref", "left 打开窗户\nright 关门\n")
    hypothesis = write(tmp_path / "hyp", "left 打开窗口\nright 关门\n")
    assert_refused(run("score", reference, hypothesis), "--format")
    assert pinyin_lm.score(reference, hypothesis, format="kaldi").cer == pytest.approx(100 / 6)
    assert pinyin_lm.score(reference, hypothesis, format="lines").cer == pytest.approx(100 / 8)


@pytest.mark.parametrize(
    ("format", "text"), [("STM", "a 1 spk 0.0 3.5 今天开会\n"), ("CTM", "a 1 0.1 0.3 今天\n")]
)
def test_timed_formats_are_refused_by_name(tmp_path, format, text):
    assert_refused(run("score", write(tmp_path / "a", text), tmp_path / "a"), format)


def test_each_side_may_have_its_own_field(tmp_path):
    both = write(tmp_path / "both.csv", "id,甲,乙\nu1,今天开会,今天开灰\n")
    assert pinyin_lm.score(both, both, reference_field="甲", hypothesis_field="乙").cer == 25


def test_a_long_line_has_the_fewest_errors():
    rng = random.Random(0)
    reference = "".join(rng.choices("".join(SENTENCES), k=20_000))
    answer = "".join(rng.choices([c, "", "口", c + c], [17, 1, 1, 1])[0] for c in reference)
    expected = pytest.approx(Levenshtein.distance(reference, answer) / 200)
    assert pinyin_lm.score([reference], [answer]).cer == expected
    assert pinyin_lm.error_rate([reference], [answer]).cer == expected
