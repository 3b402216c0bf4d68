"""An error is planted in every block of generated files. Only those in prose are corrected."""

import json
import random

import pytest

import pinyin_lm

# Each sentence with its wrong character, and the right one.
SENTENCES = [
    ("我爱北{}天安门。", "经", "京"),
    ("我们{}经到了。", "己", "已"),
    ("建立健全长效机{}。", "智", "制"),
]
# § is a sentence of prose, and ¤ one that is code or markup.
MARKDOWN_LEAVES = [
    "§",
    "## §",
    "§\n---",
    "§`¤`\n§",
    "§``¤\n¤``§",
    "**§**<kbd>¤</kbd>",
    '[§](¤ "¤")',
    "[¤]§\n\n[¤]: /a",
    "§[^¤]\n\n[^¤]: §",
    "| § | `¤` |\n|---|---|\n| § | $¤$ |",
    "§\n\n    ¤",
    "```text\n¤\n\n¤\n```",
    "~~~\n¤\n~~~",
    "$$\n¤\n$$",
    "<!-- ¤\n\n¤ -->",
    "<pre>\n¤\n\n¤\n</pre>",
    '<p title="¤">§</p>',
    "§<script>",
]
WEBVTT_BLOCKS = [
    "NOTE ¤\n¤",
    "STYLE\n::cue { /* ¤ */ }",
    "{times}\n§",
    "¤\n{times} align:start\n§\n§",
    "{times}\n \n<v ¤>§</v>",
    "{times}\n<c.a>§</c><00:01.500>§\n{times}\n§",
]


def markdown_block(chance, depth=0):
    if depth == 3 or chance.random() < 0.6:
        return chance.choice(MARKDOWN_LEAVES)
    first, rest = chance.choice([("> ", "> "), ("- ", "  "), ("12. ", "    ")])
    inner = "\n\n".join(markdown_block(chance, depth + 1) for _ in range(2))
    return first + inner.replace("\n", "\n" + rest)


def markdown(chance):
    return "---\ntitle: ¤\n---\n" + "\n\n".join(markdown_block(chance) for _ in range(12))


def webvtt(chance):
    blocks = "\n\n".join(["WEBVTT ¤", *chance.choices(WEBVTT_BLOCKS, k=20)])
    return blocks.replace("{times}", chance.choice(" \t").join(["00:01.000", "-->", "00:02.000"]))


def filled(template, chance, is_corrected):
    """Code and markup get one sentence throughout, so that a label matches its definition."""
    first, *rest = template.replace("¤", "我们己经到了。").split("§")
    for after in rest:
        sentence, wrong, right = chance.choice(SENTENCES)
        first += sentence.format(right if is_corrected else wrong) + after
    return first


def recogniser_result(chance, is_corrected):
    texts = [filled("§", chance, is_corrected) for _ in range(6)]
    code = filled("¤", chance, is_corrected)
    size = chance.randint(1, 4)
    parts = [[text[n : n + size] for n in range(0, len(text), size)] for text in texts]
    segments = list(zip(texts, parts))
    whisper = [{"text": text, "words": [{"word": w} for w in words]} for text, words in segments]
    cpp = [{"text": text, "tokens": [{"text": w} for w in words]} for text, words in segments]
    funasr = [{"text": text, "raw_text": " ".join(text[:-1])} for text in texts]
    blocks = [{"block_label": "text", "block_content": text} for text in texts]
    results = [
        {"text": "".join(texts), "segments": whisper, "file": code},
        {"params": {"prompt": code}, "transcription": cpp},
        [{"key": code, "text": "".join(texts), "sentence_info": funasr}],
        {
            "parsing_res_list": [*blocks, {"block_label": "formula", "block_content": code}],
            "overall_ocr_res": {"rec_texts": chance.sample(texts, len(texts))},
        },
    ]
    layout = {"ensure_ascii": chance.random() < 0.5, "indent": chance.choice([None, 2])}
    return json.dumps(chance.choice(results), **layout)


GENERATORS = {
    "markdown": lambda chance, is_corrected: filled(markdown(chance), chance, is_corrected),
    "webvtt": lambda chance, is_corrected: filled(webvtt(chance), chance, is_corrected),
    "json": recogniser_result,
}


@pytest.mark.parametrize("kind", GENERATORS)
def test_all_errors_in_prose_are_corrected_and_none_in_code(default_model, kind):
    for seed in range(25):
        wrong, right = (GENERATORS[kind](random.Random(seed), each) for each in (False, True))
        assert pinyin_lm.correct(wrong, format=None) == right, seed
