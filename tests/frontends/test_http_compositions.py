"""The bounds on the server's compositions: their number, their age and their memory."""

import ctypes
import gc

import pytest
from frontends.http_server import serving
from helpers import require, run

from pinyin_lm import Composer, Model
from pinyin_lm.frontends.http.limits import MAX_RANK, Limits
from pinyin_lm.frontends.http.memory import Footprint, total_bytes
from pinyin_lm.ime.preferences import SettingsFile


def test_the_table_is_bounded_in_number_and_age():
    require("fastapi")
    from starlette.exceptions import HTTPException

    from pinyin_lm.frontends.http.compositions import Composition, Compositions

    now = 0
    table = Compositions(Limits(compositions=2, age=10), lambda: now)
    first, second, third = (Composition(Composer, "pinyin", SettingsFile(None)) for _ in range(3))
    used, idle = table.open(first), table.open(second)
    with pytest.raises(HTTPException, match="429"):
        table.open(third)
    for now in (8, 16):  # noqa: B007
        with table.borrowed(used) as composition:
            assert composition is first
    with pytest.raises(HTTPException, match="404"):
        table.close(idle)
    assert len(table.open(third)) >= 32


def test_all_compositions_share_one_allowance_of_memory():
    sentence = "woaibeijing" * 5
    with serving("--max-memory", "12MB") as server:
        long, short = server.open(), server.open()
        server.act(long, "type", keys=sentence)
        before = server.act(short, "type", keys="nihao")
        for path, action in [
            (short, {"action": "type", "keys": sentence}),
            (long, {"action": "move", "cursor": 30}),
            ("compositions", {"scheme": "xiaohe"}),
        ]:
            status, answer = server.post(path, action)
            assert status == 429
            assert "12 MB (--max-memory)" in answer["error"]
        assert server.act(short, "look") == before

        # Finishing a sentence gives its memory back, and so does closing.
        assert server.act(long, "select", index=0)["committed"].startswith("我爱北京")
        server.act(short, "type", keys=sentence)
        assert server.post(long, {"action": "type", "keys": sentence})[0] == 429
        server.request("DELETE", f"/v1/{short}")
        server.act(long, "type", keys=sentence)
    assert run("serve", "--port", 0, "--max-memory", "1MB").returncode == 2


@pytest.mark.parametrize("traditional", [False, True])
def test_giving_memory_back_keeps_the_context(server, traditional):
    path, alone = server.open(traditional=traditional), Composer(traditional=traditional)
    for keys in ('"woaibeijing,wohele', "yi", "bei", '"chengbenfanle', "bei"):
        alone.type(keys)
        state = server.act(path, "type", keys=keys)
        expected = [candidate.text for candidate in alone.candidates(10)]
        assert [candidate["text"] for candidate in state["candidates"]] == expected
        assert server.act(path, "select", index=0)["committed"] == alone.select(0)
        assert server.act(path, "look")["predictions"] == alone.predictions(10)


class HeapSummary(ctypes.Structure):
    """glibc's `struct mallinfo2`."""

    names = "arena ordblks smblks hblks hblkhd usmblks fsmblks uordblks fordblks keepcost"
    _fields_ = [(name, ctypes.c_size_t) for name in names.split()]


def heap_in_use():
    summarise = getattr(ctypes.CDLL(None), "mallinfo2", None)
    if summarise is None:
        pytest.skip("needs glibc 2.33 or later")
    summarise.restype = HeapSummary
    gc.collect()
    summary = summarise()
    return summary.uordblks + summary.hblkhd


@pytest.mark.parametrize(("scheme", "syllable"), [("xiaohe", "ui"), ("pinyin", "zhang")])
def test_the_estimate_covers_the_most_ambiguous_keys(default_model, scheme, syllable):
    """Counts bytes, which do not depend on the machine's load."""
    model, keys = Model(), syllable * (200 // len(syllable))
    Composer(model=model).type("ni")  # opens what all composers share
    before = heap_in_use()
    composer = Composer(model=model, scheme=scheme, fuzzy=True)
    composer.type(keys)
    composer.candidates(MAX_RANK)
    composer.cursor -= 1
    composer.candidates(MAX_RANK)
    footprint = Footprint(scheme, keys=len(keys), candidates=MAX_RANK, searches=2)
    assert heap_in_use() - before < total_bytes([footprint])
