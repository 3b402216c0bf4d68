"""Word files: what is read, and changes that can be accepted or rejected."""

import io
import random
import subprocess
import zipfile
from xml.etree import ElementTree

import pytest
from helpers import assert_refused, require_programs, run

import pinyin_lm
from pinyin_lm.documents.blocks import Edit, edited
from pinyin_lm.documents.word import WordFile

W = "http://schemas.openxmlformats.org/wordprocessingml/2006/main"
OFFICE = "http://schemas.openxmlformats.org/officeDocument/2006"
PACKAGE = "http://schemas.openxmlformats.org/package/2006"
WORD_TYPE = "application/vnd.openxmlformats-officedocument.wordprocessingml"
BOLD = "<w:rPr><w:b/></w:rPr>"
EDITOR = 'w:author="editor" w:date="2026-01-01T00:00:00Z"'


def a_run(text, properties=""):
    return f'<w:r>{properties}<w:t xml:space="preserve">{text}</w:t></w:r>'


def paragraph(*runs):
    return f"<w:p>{''.join(runs)}</w:p>"


def word_file(path, body, footnote="", prologue=""):
    members = {
        "[Content_Types].xml": f"""<Types xmlns="{PACKAGE}/content-types">
<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>
<Default Extension="png" ContentType="image/png"/>
<Override PartName="/word/document.xml" ContentType="{WORD_TYPE}.document.main+xml"/>
<Override PartName="/word/footnotes.xml" ContentType="{WORD_TYPE}.footnotes+xml"/></Types>""",
        "_rels/.rels": f"""<Relationships xmlns="{PACKAGE}/relationships"><Relationship Id="r1"
Type="{OFFICE}/relationships/officeDocument" Target="word/document.xml"/></Relationships>""",
        "word/document.xml": f'{prologue}<w:document xmlns:w="{W}">'
        f"<w:body>{body}</w:body></w:document>",
        "word/footnotes.xml": f'<w:footnotes xmlns:w="{W}"><w:footnote w:id="2">{footnote}'
        "</w:footnote></w:footnotes>",
        "word/media/image1.png": "not read",
    }
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


BODY = "".join(
    [
        paragraph(a_run("这是仓库的", BOLD), a_run("的备用钥匙 &amp; 门卡。")),
        paragraph(a_run("请把申请材料交到办室"), a_run("公。", BOLD)),
        paragraph(f'<w:ins w:id="7" {EDITOR}>{a_run("中华人民和国成立了。")}</w:ins>'),
        paragraph(
            f'<w:del w:id="8" {EDITOR}><w:r><w:delText>的的</w:delText></w:r></w:del>',
            a_run("我们的的代码", '<w:rPr><w:rStyle w:val="VerbatimChar"/></w:rPr>'),
            "<w:r><w:instrText>的的</w:instrText><w:tab/><w:t>完</w:t></w:r>",
        ),
    ]
)
FOOTNOTE = paragraph(a_run("这只是问题的冰山一脚。"))


def styled_text(xml, accepts):
    """Each character and whether it is bold, by another parser, with our changes settled."""

    def below(element, is_bold):
        name = element.tag.removeprefix(f"{{{W}}}")
        is_ours = element.get(f"{{{W}}}author") == "pinyin-lm"
        if (name == "del" and (accepts or not is_ours)) or (
            name == "ins" and is_ours and not accepts
        ):
            return
        if name in ("t", "delText"):
            yield from ((character, is_bold) for character in element.text or "")
        for child in element:
            yield from below(child, is_bold or element.find(f"{{{W}}}rPr/{{{W}}}b") is not None)
        if name == "p":
            yield "\n", False

    return list(below(ElementTree.fromstring(xml), False))


def text_of(xml, accepts):
    return "".join(character for character, _ in styled_text(xml, accepts))


def members_of(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


@pytest.fixture
def corrected(tmp_path, default_model):
    original = word_file(tmp_path / "draft.docx", BODY, FOOTNOTE)
    done = run("correct", original, "--cause", "typing", "-o", tmp_path / "tracked.docx")
    assert done.returncode == 0 and "Word; " in done.stderr and "6 left out" in done.stderr
    return original, tmp_path / "tracked.docx"


def test_changes_are_tracked_and_nothing_else_is_touched(corrected):
    old, new = map(members_of, corrected)
    body, notes = "word/document.xml", "word/footnotes.xml"
    assert list(old) == list(new)
    assert [name for name in old if old[name] != new[name]] == [body, notes]
    assert text_of(new[body], accepts=True).splitlines() == [
        "这是仓库的备用钥匙 & 门卡。",
        "请把申请材料交到办公室。",
        "中华人民共和国成立了。",
        "我们的的代码完",
    ]
    assert text_of(new[notes], accepts=True) == "这只是问题的冰山一角。\n"
    for name in (body, notes):
        assert styled_text(new[name], accepts=False) == styled_text(old[name], accepts=False)
    tree = ElementTree.fromstring(new[body])
    ids = [each.get(f"{{{W}}}id") for each in tree.iter() if each.get(f"{{{W}}}id")]
    assert len(ids) == len(set(ids))
    assert not tree.findall(f".//{{{W}}}ins/{{{W}}}ins")


def test_libreoffice_shows_the_changes_and_can_reject_them(corrected, tmp_path):
    require_programs("soffice")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "fodt", "--outdir", tmp_path]
    subprocess.run([*command, *corrected], check=True, capture_output=True, timeout=110)
    old, new = (ElementTree.parse(path.with_suffix(".fodt")) for path in corrected)
    assert "中华人民共和国" in "".join(new.getroot().itertext())
    assert without_our_changes(new) == without_our_changes(old)


def without_our_changes(tree):
    """The text of an OpenDocument, as it is once they are all rejected."""
    space = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"
    ours = {
        region.get(f"{space}id"): region[0]
        for region in tree.iter(f"{space}changed-region")
        if region.findtext(".//{*}creator") == "pinyin-lm"
    }

    def events(element):
        yield element
        yield element.text or ""
        for child in element:
            yield from events(child)
            yield child.tail or ""

    pieces, is_inserted = [], False
    for line in tree.findall(f".//{{*}}body/{{*}}text/{space}p"):
        for event in events(line):
            if isinstance(event, str):
                pieces.append("" if is_inserted else event)
            elif (change := ours.get(event.get(f"{space}change-id"))) is not None:
                # Deleted text stays in its place, or is kept with the change.
                pieces += ("".join(p.itertext()) for p in change.iter(f"{space}p"))
                is_start = event.tag == f"{space}change-start"
                is_inserted = is_start and change.tag == f"{space}insertion"
        pieces.append("\n")
    return "".join(pieces)


def test_any_edits_can_be_accepted_or_rejected(tmp_path):
    rng = random.Random(0)
    for _ in range(100):
        texts = ["".join(rng.choices(["甲", "乙", " ", "&lt;", "&#x4E19;"], k=3)) for _ in range(4)]
        runs = [a_run(text, rng.choice(["", BOLD])) for text in texts]
        runs[2] = f'<w:ins w:id="1" {EDITOR}>{runs[2]}</w:ins>'
        path = word_file(tmp_path / "a.docx", paragraph(*runs))
        file = WordFile(path)
        text = "".join(file.texts())
        cuts = sorted(rng.choices(range(13), k=4))
        edits = [Edit(*cuts[:2], "丁&"), Edit(*cuts[2:], rng.choice(["", "戊"]))]
        file.patched(text, edits)
        old, new = (members_of(p)["word/document.xml"] for p in (path, io.BytesIO(file.rest())))
        assert text_of(new, accepts=True) == edited(text, edits)
        assert styled_text(new, accepts=False) == styled_text(old, accepts=False)


def test_lint_names_the_paragraph(tmp_path, default_model):
    word_file(tmp_path / "draft.docx", BODY, FOOTNOTE)
    (tmp_path / "~$draft.docx").write_bytes(b"a lock")
    done = run("lint", cwd=tmp_path)
    places = [line.split(": ")[0] for line in done.stdout.splitlines()[::3]]
    assert done.returncode == 3
    assert places == ["draft.docx:1:5", "draft.docx:2:10", "draft.docx:3:5", "draft.docx:5:10"]


def test_a_right_file_keeps_its_bytes_and_a_wrong_one_is_edited_in_place(tmp_path, default_model):
    right = word_file(tmp_path / "right.docx", paragraph(a_run("今天天气很好。")))
    wrong = word_file(tmp_path / "wrong.docx", BODY)
    before = right.read_bytes()
    pinyin_lm.correct_file(tmp_path, in_place=True, cause="typing")
    assert right.read_bytes() == before
    assert "办公室" in text_of(members_of(wrong)["word/document.xml"], accepts=True)


def test_it_is_not_mixed_into_a_stream_of_other_files(tmp_path):
    paths = [word_file(tmp_path / name, BODY) for name in ("a.docx", "b.docx")]
    assert_refused(run("correct", *paths), "a.docx", "-o")


@pytest.mark.parametrize(
    ("body", "prologue", "cause"),
    [
        ("<w:p>", "", "XML is damaged"),
        ("", '<!DOCTYPE d [<!ENTITY a "的的">]>', "document type"),
        (paragraph(a_run("<![CDATA[的的]]>")), "", "CDATA"),
    ],
)
def test_odd_xml_is_refused(body, prologue, cause, tmp_path):
    path = word_file(tmp_path / "a.docx", body, prologue=prologue)
    assert_refused(run("correct", path, "--check"), "a.docx", cause)


def test_damage_gives_one_message_or_the_same_text(tmp_path):
    path = word_file(tmp_path / "a.docx", BODY, FOOTNOTE)
    whole, text = path.read_bytes(), "".join(WordFile(path).texts())
    rng = random.Random(0)
    refused = 0
    for _ in range(300):
        damaged = bytearray(whole)
        damaged[rng.randrange(len(whole))] ^= 1 << rng.randrange(8)
        path.write_bytes(damaged[: rng.choice([len(whole), rng.randrange(len(whole))])])
        try:
            file = WordFile(path)
            assert "".join(file.texts()) == text
            file.patched(text, [Edit(0, 1, "那")])
            file.rest()
        except pinyin_lm.InputError:
            refused += 1
    assert refused > 150
