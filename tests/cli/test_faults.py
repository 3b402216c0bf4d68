"""Small inputs that once gave a wrong answer in silence.

A case writes its `files`, and runs each line of `run`. The last one must print each text of `has`
that many times, or the rate `cer`, or a message with `warns`. With `may_refuse` a refusal passes
too, and with `must_refuse` only a refusal does.
"""

import json
import shlex
import sys

import pytest
from helpers import FIXTURES, run

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

GROUPS = tomllib.loads((FIXTURES / "faults.toml").read_text("utf-8"))
CASES = {f"{group}: {case['name']}": case for group, cases in GROUPS.items() for case in cases}


@pytest.mark.parametrize("name", CASES)
def test_case(name, tmp_path, default_model):
    case = CASES[name]
    for file, text in case["files"].items():
        (tmp_path / file).parent.mkdir(exist_ok=True)
        (tmp_path / file).write_text(text, case.get("encoding", "utf-8"))
    for line in case["run"].splitlines():
        done = run(*shlex.split(line), cwd=tmp_path)
        if done.returncode:
            assert case.keys() & {"may_refuse", "must_refuse"}, done.stderr
            assert done.stderr and "Traceback" not in done.stderr
            return
    assert "must_refuse" not in case
    if "warns" in case:
        assert case["warns"] in done.stderr
    elif "cer" in case:
        assert json.loads(done.stdout)["cer"] == pytest.approx(case["cer"], abs=0.01)
    else:
        assert {text: done.stdout.count(text) for text in case["has"]} == case["has"]
