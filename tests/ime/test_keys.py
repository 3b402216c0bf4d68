import pytest

from pinyin_lm import Composer
from pinyin_lm.ime import keysyms as k
from pinyin_lm.ime.candidates.extras import PAGE_SIZE
from pinyin_lm.ime.keys import KeyHandler
from pinyin_lm.ime.preferences import SettingsFile
from pinyin_lm.ime.profile import Profile

KEYPAD_2, KEYPAD_DOT, KEYPAD_ENTER, TAB = 0xFFB2, 0xFFAE, 0xFF8D, 0xFF09


class Field:
    """Holds what is committed, and the characters that are passed through."""

    def __init__(self, profile=None, comma_pages=False, path=None, **preferences):
        self.text = ""
        settings = SettingsFile(path, preferences | ({"page_keys": "-=,."} if comma_pages else {}))
        self.keys = KeyHandler(
            Composer(profile, **settings.current().ways()), settings, self._write
        )

    def _write(self, text):
        self.text += text

    def press(self, *strokes, state=0):
        for stroke in strokes:
            for keysym in map(ord, stroke) if isinstance(stroke, str) else [stroke]:
                if not self.keys.key(keysym, state):
                    self.text += k.character(keysym)
                assert not self.keys.key(keysym, state | k.RELEASE)
        return self.keys.view()


@pytest.mark.parametrize(
    ("strokes", "text"),
    [
        (["nihao "], "你好"),
        (["nihao1"], "你好"),
        (["nihao0 "], "你好"),
        (["xi'an "], "西安"),
        (["nihao", k.ENTER], "nihao"),
        (["nihao", KEYPAD_ENTER], "nihao"),
        (["nihao", k.ESCAPE, " 1"], " 1"),
        (["nihaoo", k.BACKSPACE, TAB, " "], "你好"),
        (["xhao", k.HOME, k.DELETE, "ni", k.END, "ma "], "你好吗"),
        (["nihao,shijie!"], "你好，世界！"),
        (['"nihao"'], "“你好”"),
        (["3.14 12:30nihao."], "3.14 12:30你好。"),
        (["100,nihao "], "100，你好"),
        (["nihao^nihao_"], "你好……你好——"),
        (["e-mail", k.ENTER], "e-mail"),
        (["hello_world2 "], "hello_world2"),
        (["nihao=-1"], "你好"),
        (["nihao1."], "你好。"),
        (["nihao", KEYPAD_DOT, KEYPAD_DOT], "你好.."),
        (["ni", k.SHIFT_LEFT, "hao, ", k.SHIFT_RIGHT, "nihao "], "nihao, 你好"),
    ],
)
def test_keys(strokes, text):
    field = Field()
    assert field.press(*strokes).preedit == ""
    assert field.text == text


@pytest.mark.parametrize(
    ("scheme", "typed", "text"),
    [
        ("microsoft", "bzj; ;", "北京；"),
        ("sogou", "bzj; ", "北京"),
        ("xiaohe", "nihc;", "你好；"),
        ("zhuyin-keys", "su3cl3<5j/ eji6 >", "你好，中国。"),
        ("zhuyin-keys", "5j/  3", "中3"),
    ],
)
def test_schemes(scheme, typed, text):
    field = Field(scheme=scheme)
    field.press(typed)
    assert field.text == text


@pytest.mark.parametrize("strokes", [[k.DOWN, "2"], [KEYPAD_2], [k.DOWN, " "]])
def test_choosing_in_zhuyin(strokes):
    field = Field(scheme="zhuyin-keys")
    view = field.press("su3")
    field.press(*strokes)
    assert (view.preedit, field.text) == ("ㄋㄧˇ", view.candidates[1])


def test_punctuation_can_stay_ascii():
    field = Field(punctuation=False)
    field.press('nihao,"')
    assert field.text == '你好,"'


def test_preedit_shows_choices_syllables_and_cursor():
    field = Field()
    view = field.press("nihaoshijie")
    assert view[:2] == ("ni hao shi jie", 14)
    field.keys.choose(view.candidates.index("你好"))
    assert field.press(k.LEFT, k.LEFT)[:2] == ("你好shi jie", 7)
    assert field.press(k.HOME, k.LEFT, k.RIGHT).cursor == 3
    field.press(k.ENTER)
    assert field.text == "你好shijie"


def test_pages_are_fetched_as_they_are_turned():
    field = Field()
    assert len(field.press("shi", "-", k.UP).candidates) == PAGE_SIZE + 1
    view = field.press("=", k.PAGE_DOWN, k.PAGE_UP, k.DOWN)
    assert (view.highlight, len(view.candidates)) == (PAGE_SIZE + 1, 2 * PAGE_SIZE + 1)
    field.press("3")
    assert field.text == view.candidates[PAGE_SIZE + 2]


def test_comma_and_full_stop_can_turn_pages():
    field = Field(comma_pages=True)
    assert field.press("shi..,").highlight == PAGE_SIZE
    field.press(k.ESCAPE, "nihao ,www.a.cn", k.ENTER)
    assert field.text == "你好，www.a.cn"


def test_the_list_ends():
    field = Field()
    last = field.press("nin", "=" * 500, *[k.DOWN] * PAGE_SIZE)
    assert last.highlight == len(last.candidates) - 1 == len(set(last.candidates)) - 1
    preedit = field.press(" ").preedit  # it may cover only the first keys
    assert (field.text or preedit).startswith(last.candidates[-1])


@pytest.mark.parametrize("state", [k.CONTROL, k.ALT, k.SUPER, k.MOD4])
def test_shortcuts_pass_through(state):
    field = Field()
    before = field.press("ni")
    assert field.press("c", k.SHIFT_LEFT, state=state) == before
    assert field.text == "c" and not field.keys.english


def test_shift_with_a_key_is_no_tap_and_caps_lock_types_capitals():
    field = Field()
    field.keys.key(k.SHIFT_LEFT)
    field.press("?", state=k.SHIFT)
    field.keys.key(k.SHIFT_LEFT, k.SHIFT | k.RELEASE)
    field.press("OK", state=k.CAPS_LOCK)
    assert field.text == "？OK" and not field.keys.english


def test_reset_drops_keys_and_context():
    field = Field()
    field.press('"ni')
    field.keys.reset()
    field.press('"')
    assert field.text == "““"


@pytest.mark.parametrize(
    ("purpose", "hints", "text"),
    [(k.PASSWORD, 0, "nihao "), (k.PIN, 0, "nihao "), (0, k.PRIVATE, "你好")],
)
def test_secrets_teach_nothing(tmp_path, purpose, hints, text):
    field = Field(tmp_path)
    field.keys.set_field(purpose, hints)
    field.keys.reset()
    field.press("nihao ")
    assert (field.text, Profile(tmp_path).words()) == (text, [])
    field.press("mima")
    field.keys.set_field(0, 0)
    field.press("shijie ")
    assert [entry.text for entry in Profile(tmp_path).words()] == ["世界"]


@pytest.mark.parametrize("purpose", [k.DIGITS, k.NUMBER, k.PHONE, k.URL, k.EMAIL])
def test_fields_for_latin_text_get_their_keys_untouched(purpose):
    field = Field()
    field.keys.set_field(purpose, 0)
    field.press("ni.hao,(1) ", k.SHIFT_LEFT, "nihao ")  # an address bar is for searching too
    field.keys.set_field(0, 0)
    field.press("nihao ")
    assert field.text == "ni.hao,(1) 你好你好"


def test_the_text_before_the_cursor_is_context():
    field = Field()
    for before, keys in [("我喝了一", "bei "), ("成本翻了", "bei "), ("他说“好", '"'), ("3", ".")]:
        field.keys.set_context(before)
        field.press(keys)
    assert field.text == "杯倍”."


@pytest.mark.parametrize("state", [k.CONTROL, k.SHIFT])
def test_a_key_forgets_the_highlighted_candidate(tmp_path, state):
    Profile(tmp_path).add("章珂昕")
    field = Field(tmp_path)
    assert field.press("zhangkexin").candidates[0] == "章珂昕"
    assert "章珂昕" not in field.press(k.DELETE, state=state).candidates
    assert Profile(tmp_path).words() == []


@pytest.mark.parametrize(
    ("strokes", "text", "preedit"),
    [
        ([], "我", "ai bei jing"),
        ([" "], "我爱北京", ""),
        ([","], "我爱北京，", ""),
        ([k.ENTER], "我aibeijing", ""),
        ([k.SHIFT_RIGHT], "我aibeijing", ""),
        ([k.ESCAPE, "women "], "我我们", ""),
        ([k.BACKSPACE], "我", "ai bei jin"),
        ([k.HOME, k.BACKSPACE, " "], "我爱北京", ""),
        ([k.HOME, k.DELETE, k.DELETE], "我", "bei jing"),
        ([k.BACKSPACE] * 9 + ["women "], "我我们", ""),
    ],
)
def test_a_choice_that_is_committed_at_once_is_written_once(strokes, text, preedit):
    field = Field()
    field.keys.commits_choices = True
    assert field.press("woaibeijing2", *strokes).preedit == preedit
    assert field.text == text
    assert not field.keys.has_chosen


def test_choices_that_are_committed_at_once_teach_the_same(tmp_path):
    learned = []
    for commits_choices in (False, True):
        profile = tmp_path / str(commits_choices)
        field = Field(profile)
        field.keys.commits_choices = commits_choices
        field.press("woaibeijing2 ")
        learned.append({word.text for word in Profile(profile).words()})
    assert learned[0] == learned[1] != set()
