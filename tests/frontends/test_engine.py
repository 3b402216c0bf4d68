"""`pinyin-lm engine`, as a front end uses it."""

import json
import subprocess

from helpers import COMMAND

from pinyin_lm import Profile


def exchange(profile, *requests, options=()):
    lines = [r if isinstance(r, bytes) else json.dumps(r).encode() for r in requests]
    command = [*COMMAND, "engine", "--profile", profile, *options]
    done = subprocess.run(
        command, input=b"\n".join(lines), capture_output=True, check=True, timeout=60
    )
    greeting, *answers = map(json.loads, done.stdout.splitlines())
    assert (greeting["protocol"], len(answers), done.stderr) == (1, len(requests), b"")
    return answers


def keys(text, **members):
    return [{"type": "key", "key": key, **members} for key in text]


def committed(answers):
    return "".join(answer["commit"] for answer in answers)


def test_keys_clicks_and_pages(tmp_path):
    steps = [
        {"type": "page", "step": 1},
        {"type": "highlight", "step": 1},
        {"type": "click", "index": 2},
    ]
    *_, typed, turned, moved, clicked = exchange(tmp_path, *keys("shi", id=7), *steps)
    assert (typed["id"], typed["used"], typed["preedit"], typed["cursor"]) == (7, True, "shi", 3)
    assert (typed["candidates"][0], len(typed["candidates"]), typed["more"]) == ("是", 9, True)
    assert (turned["page"], moved["highlight"]) == (1, 1)
    assert (clicked["commit"], clicked["preedit"]) == (turned["candidates"][2], "")


def test_named_keys_modifiers_and_the_mode(tmp_path):
    tap = [*keys(["Shift"]), *keys(["Shift"], release=True)]
    answers = exchange(
        tmp_path, *keys("c", modifiers=["control"]), *keys([*"nix", "Backspace"]), *tap, *keys("a")
    )
    assert (answers[0]["used"], committed(answers)) == (False, "ni")
    assert (answers[-1]["used"], answers[-1]["english"]) == (False, True)


def test_fields_compose_apart_and_learn_together(tmp_path):
    mixed = [
        request
        for pair in zip(keys("nihao ", field="a"), keys("women ", field=2))
        for request in pair
    ]
    assert committed(exchange(tmp_path, *mixed)) == "你好我们"
    answers = exchange(
        tmp_path, *keys("x", field="b"), *keys("gongyuan ", field="a"), *keys("\u00e9", field="b")
    )
    assert (committed(answers), answers[-1]["preedit"]) == ("公园", "x")
    assert {"你好", "我们", "公园"} <= {word.text for word in Profile(tmp_path).words()}


def test_a_fields_kind_outlasts_its_focus(tmp_path):
    secret = [{"type": "focus", "field": 1, "kind": "password"}, {"type": "blur", "field": 1}]
    answers = exchange(
        tmp_path, *secret, *keys("women ", field=2, kind="private"), *keys("mima ", field=1)
    )
    assert committed(answers) == "我们" and not any(answer["used"] for answer in answers[-5:])
    assert not Profile(tmp_path).words()


def test_the_text_before_the_cursor_is_context(tmp_path):
    focused = [
        [{"type": "focus", "before": text}, *keys("bei")] for text in ("我喝了一", "成本翻了")
    ]
    assert [exchange(tmp_path, *each)[-1]["candidates"][0] for each in focused] == ["杯", "倍"]


def test_a_choice_waits_in_the_preedit_or_is_committed_at_once(tmp_path):
    waiting = exchange(tmp_path, *keys("woaibeijing2"))[-1]
    assert (waiting["commit"], waiting["chosen"]) == ("", "我")
    assert waiting["preedit"] == "我ai bei jing"
    at_once = exchange(tmp_path, *keys("woaibeijing2", commit_choices=True))[-1]
    assert (at_once["commit"], at_once["chosen"], at_once["preedit"]) == ("我", "", "ai bei jing")


def test_a_malformed_request_changes_nothing(tmp_path):
    bad = [b"", b"\xff", b"[" * 9999, b"x" * 3_000_000, b"7", {"type": "dance"}, {"type": "key"}]
    bad += [
        *keys([-1, "Nothing", True]),
        *keys("a", modifiers="shift"),
        *keys("a", kind=[]),
        *keys("a", field={}),
    ]
    bad += [{"type": "click", "index": "1"}, {"type": "page", "step": 10**30, "id": "x"}]
    answers = exchange(tmp_path, *keys("ni"), *bad, *keys("hao "))
    assert all(answer.keys() == {"id", "error"} for answer in answers[2:-4])
    assert (answers[-5]["id"], answers[-1]["commit"]) == ("x", "你好")


def test_options_predictions_and_the_cursor(tmp_path):
    settings = tmp_path / "settings.ini"
    requests = [
        {"type": "options", "set": {"page_size": 10}},
        {"type": "options", "set": {"page_size": 3, "predictions": True}},
        *keys("woaibeijing"),
        {"type": "cursor", "place": len("wo ai")},
        {"type": "pause"},
        *keys(["Escape", *"wo "]),
    ]
    answers = exchange(tmp_path, *requests, options=["--settings", settings])
    assert "from 1 to 9" in answers[0]["error"]
    assert answers[1]["options"]["page_size"] == 3 and "PageSize=3" in settings.read_text()
    moved, paused = answers[13:15]
    assert (moved["cursor"], moved["candidates"][0], len(moved["candidates"])) == (5, "我爱", 3)
    assert (moved["pause"], paused["pause"]) == (400, None)
    assert (answers[-1]["commit"], answers[-1]["candidates"]) == ("我", [])
    assert 0 < len(answers[-1]["predictions"]) <= 3
