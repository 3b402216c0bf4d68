"""Sound inputs for each target to start from. Their pieces also serve the fuzzer as its words."""

import gzip

from fuzz.models import KINDS, STEP
from helpers import SAMPLE

ARPA = """\\data\\
ngram 1=6
ngram 2=3
ngram 3=1

\\1-grams:
-1\t<unk>
-99\t<s>\t-0.5
-1\t</s>
-0.7\t北京\t-0.3
-0.8\t天\t-0.2
-1.5\t<num>

\\2-grams:
-0.2\t<s> 北京\t-0.1
-0.4\t北京 天
-0.3\t天 </s>

\\3-grams:
-0.1\t<s> 北京 天

\\end\\
"""

HOCR = """<html><body><div class='ocr_page' title='bbox 0 0 900 99'><div class='ocr_carea'>
<span class='ocr_line' title='bbox 0 0 900 30'>
<span class='ocrx_word' title='bbox 0 0 60 30; x_wconf 41'>比京
<span class='ocrx_cinfo' id='lstm_choices_1_1_1'>
<span class='ocrx_cinfo' id='choice_1_1_1' title='x_confs 80.5'>比</span>
<span class='ocrx_cinfo' id='choice_1_1_2' title='x_confs 0'>北</span></span>
<span class='ocr_symbol' id='symbol_1_1_1'><span id='timestep_1_1_1'>京</span></span>
</span><span class='ocrx_word'>&lt;A4</span></span>
<span class='ocr_header' title='bbox 0 35 90 60'>天 空</span></div></div></body></html>
"""

TEXTS = {
    "arpa": [ARPA, "x\n\\data\\\nngram 1=2\n\\1-grams:\n-inf <UNK>\n0 天 1e2\n\\end\\"],
    "lattices": [
        *("\0" + line for line in SAMPLE.with_suffix(".jsonl").read_text("utf-8").splitlines()),
        '\0{"scores": "cost", "candidates": [{"北京": -3e9, "": 1}, [["天", 0], ["\ufffd", 2]]]}',
        '\0{"units": "syllables", "candidates": [["bei3", "běi"], ["jing", "7", "天空"]]}',
        "\0比北\n京 凉\n\n天 夭\n",
        "\1北:12.5 比:30\n京 1.0 凉 1e-3\n",
        "\0020.7 0.1 0.1 0.1\n0 1 0 0\n0.5,0,0.5,0\n",
    ],
    "hocr": [HOCR],
    "documents": [
        HOCR,
        "# 北经\r\n\r\n我爱**北**经 &#32463; `北经` [北经](a) <td>天 孔</td>\n```\n北经\n```\n",
        "1\n00:00:01,000 --> 00:00:03,000\n<i>我爱北</i>经\n",
        "[Events]\nFormat: Name, Text\nDialogue: a,北{\\b1}经\\N天孔\n",
        (
            '[[[[[0, 0], [1, 1]], ["\\u5317\\u7ecf", 0.9]]]]\n'
            '{"rec_texts": ["北经"], "rec_scores": [1]}\n'
        ),
        ' {"text": ["我爱北经\\n", null]}\n',
        "level\tpage_num\t\n5\t1\t1\t1\t1\t1\t0\t0\t9\t9\t80\t北经\n",
        '<alto><TextLine><String WC="0.5" CONTENT="北经"/></TextLine></alto>',
        "u1 我 爱 北经\nu2 天孔\n",
    ],
    "transcripts": [
        "u1 我 用 Python 3.5%\nu2 <unk> 好\n\fu2 好\nu3\nu2 号\n",
        '北京 (s_1)\n\f{"key": "s_1", "offset": 0, "pred_text": "背景"}\n',
    ],
    "requests": [
        '{"type": "focus", "field": 1, "kind": "url", '
        '"before": "我"}\n{"type": "key", "key": "b", "id": 2}\n'
        '{"type": "page", "step": 1}\n{"type": "click", "index": 0}\n'
        '{"type": "key", "key": 65288, "modifiers": ["shift"]}\n',
    ],
    "dictionaries": [
        "# x\n---\nname: a\ncolumns: [code, text, weight]\n...\nbei jing\t北京\t9%\n# no comment\n",
        "北京 bei'jing -0.5\n女儿 nǚ'ér\n\"天\" tian 0\n",
        "北京 30 ns\n天空\nT恤 3\n",
        "# pinyin-lm words: text, reading, weight\n北京\tbei jing\t2.5\n",
    ],
    "tables": [
        "拼音\t汉字\nbei3 jing1\t北 京\nnǚ ér\t女儿\n",
        'A title\n\nid;text;pinyin\n1;"北;京";"bei ""jing"\n2;天空;tian kong\n',
        "今天天气很好，我们去公园。\n",
    ],
    "keystrokes": [
        "\0\0woyongPythonxie3hang, xi'an 2008nian a@b.cn http://x.y/z CEO A4",
        '\0\x7fwoaibj\b\1\1ia\x7f\2\3tian\4"nǚ\'ér" 天kong nu:4 ｂｅｉ\u0304',
        "\3\xa3bzj;\5tm",
        "\5\x08ㄅㄟˇㄐㄧㄥ˙",
        "\6\xc11o3ru/ wu0",
    ],
}


def seeds(target):
    if target == "model":
        return [
            bytes([kind]) + STEP.pack(section, 0, 5, 3)
            for kind in range(len(KINDS))
            for section in (3, 8, 14, 20, 63, 255)
        ]
    texts = TEXTS[target]
    if target == "keystrokes":
        return [text[:2].encode("latin-1") + text[2:].encode() for text in texts]
    found = [text.encode() for text in texts]
    if target == "tables":
        found += [
            texts[0].encode("gbk"),
            texts[1].encode("utf-16"),
            gzip.compress(found[0], mtime=0),
        ]
    return found


def words(target):
    """With the numbers and characters that parsers most often stumble on."""
    odd = ["nan", "inf", "-inf", "1e308", "1e-320", "null", "\\ud800", "\ufffd", "\ufeff", "\u200b"]
    odd += ["\u3000", "\x85", "\u2028", "\u0301", "⼈", "𠮷", "ｎ", "²", "<script>", "#"]
    return sorted({*odd, *(word for text in TEXTS.get(target, ()) for word in text.split())})
