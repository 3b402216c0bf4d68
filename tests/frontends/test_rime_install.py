"""`rime install` leaves the user's own settings as they were."""

import os

import pytest
import yaml
from helpers import assert_refused, run

from pinyin_lm import InputError
from pinyin_lm.frontends.rime import folders
from pinyin_lm.frontends.rime.schema_list import with_schema, without_schema

SETTINGS = [
    "patch:\n",
    "# 我的设置\npatch:\n    menu/page_size: 9  # nine\n",
    "\ufeffpatch:\r\n  schema_list:\r\n  - schema: rime_ice\r\n",
    'customization:\n  by: Weasel\npatch:\n  "schema_list/+":\n  - {schema: wubi}\nother: 1\n',
    "patch:\n  schema_list/+:\n      # mine\n      - schema: wubi\n",
]


@pytest.mark.parametrize("text", SETTINGS)
def test_the_schema_is_added_once_and_taken_out_again(text):
    added = with_schema(text, "pinyin_lm", "file")
    assert {"schema": "pinyin_lm"} in yaml.safe_load(added)["patch"]["schema_list/+"]
    assert with_schema(added, "pinyin_lm", "file") == added
    assert with_schema(with_schema(text, "pinyin_lm_xiaohe", "file"), "pinyin_lm", "file") == added
    assert without_schema(added) == text


def test_a_schema_that_the_user_listed_is_left():
    text = "patch:\n  schema_list: [{schema: pinyin_lm}]\n"
    assert with_schema(text, "pinyin_lm", "file") == text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("patch:\n  a: 1\n b: 2\n", "file, line 3: not valid YAML"),
        ("patch: {a: 1}\n", "too unusual"),
        ("- 1\n", "too unusual"),
        ("patch:\n  schema_list/+: [{schema: wubi}]\n", "too unusual"),
    ],
)
def test_what_cannot_be_edited_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        with_schema(text, "pinyin_lm", "file")


@pytest.mark.parametrize("settings", [None, SETTINGS[2]])
def test_uninstall_undoes_install(tmp_path, settings):
    own = {"pinyin_lm.userdb.txt": b"learned", "rime_ice.schema.yaml": b"other"}
    if settings:
        own["default.custom.yaml"] = settings.encode()
    for name, content in own.items():
        (tmp_path / name).write_bytes(content)
    assert run("rime", "install", "--folder", tmp_path).returncode == 0
    assert (tmp_path / "pinyin_lm.gram").exists()
    assert run("rime", "uninstall", "--folder", tmp_path).returncode == 0
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == own


def test_nothing_is_written_beside_broken_settings(tmp_path):
    (tmp_path / "default.custom.yaml").write_text("patch: [")
    assert_refused(run("rime", "install", "--folder", tmp_path), "not valid YAML")
    assert len(os.listdir(tmp_path)) == 1


def test_the_user_folder_is_found(tmp_path, monkeypatch):
    for variable in ("HOME", "APPDATA", "XDG_DATA_HOME", "XDG_CONFIG_HOME"):
        monkeypatch.setenv(variable, str(tmp_path))
    with pytest.raises(InputError, match="start Rime once"):
        folders.user_folder(None)
    first, *others = folders.usual_folders().values()
    os.makedirs(first)
    assert folders.user_folder(None) == first
    for other in others[:1]:
        os.makedirs(other)
        with pytest.raises(InputError, match="several user folders"):
            folders.user_folder(None)
