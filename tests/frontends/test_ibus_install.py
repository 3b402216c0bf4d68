import os
import shlex
import sys
import types
from xml.etree import ElementTree

import pytest
from helpers import write

from pinyin_lm.cli import build_parser, main, typing_options
from pinyin_lm.frontends.ibus import installation
from pinyin_lm.ime.preferences import SettingsFile, default_path
from pinyin_lm.pinyin.spellings import fuzzy_sounds

pytestmark = pytest.mark.skipif(os.name != "posix", reason="IBus is for Linux")
BINDINGS = "pinyin_lm.frontends.ibus.bindings"


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    home = tmp_path / "张 三"
    home.mkdir()
    monkeypatch.chdir(home)
    monkeypatch.setenv("HOME", str(home))
    for name in ("XDG_DATA_HOME", "XDG_CONFIG_HOME", "XDG_CACHE_HOME", "IBUS_COMPONENT_PATH"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr(installation, "SYSTEM_FOLDER", str(tmp_path / "system"))
    monkeypatch.setattr(os, "geteuid", lambda: 1000)
    monkeypatch.setitem(sys.modules, BINDINGS, types.ModuleType(BINDINGS))
    return home


def files(folder):
    return [path for path in folder.rglob("*") if path.is_file()]


@pytest.mark.parametrize(
    "flags",
    [
        "",
        "--fuzzy --no-typos --traditional",
        "--scheme sogou --fuzzy-sounds z/zh,an/ang --no-tones",
    ],
)
def test_the_engine_starts_with_the_options_of_install(home, small_model, flags):
    folder = "<词> & 'a' \"$b\""
    given = ["ibus", "install", "--profile", folder, "-m", str(small_model.path), *flags.split()]
    assert main(given) == 0
    component = ElementTree.parse(home / ".local/share/ibus/component/pinyin-lm.xml")
    command = shlex.split(component.findtext("exec"))
    parse = build_parser("ibus").parse_args
    started = parse(command[command.index("ibus") :])
    assert (command[0], started.action) == (sys.executable, "run")
    assert (started.profile, started.model) == (str(home / folder), str(small_model.path))
    asked = typing_options.keywords(parse(given))
    asked["fuzzy"] = fuzzy_sounds(asked["fuzzy"])
    assert SettingsFile(default_path()).current().ways() == asked


def test_a_user_gets_a_search_path_and_a_fresh_cache(home, tmp_path, capsys):
    (home / ".cache/ibus/bus").mkdir(parents=True)
    cache = write(home / ".cache/ibus/bus/registry", "stale")
    assert main(["ibus", "install"]) == 0
    folder, system = home / ".local/share/ibus/component", tmp_path / "system"
    assert (home / ".config/environment.d/60-pinyin-lm.conf").read_text("utf-8") == (
        f'IBUS_COMPONENT_PATH="{folder}:${{IBUS_COMPONENT_PATH:-{system}}}"\n'
    )
    assert f"export IBUS_COMPONENT_PATH='{folder}:{system}'" in capsys.readouterr().err
    assert not cache.exists()
    assert main(["ibus", "uninstall"]) == 0
    assert files(tmp_path) == []


def test_root_installs_for_everyone(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(os, "geteuid", lambda: 0)
    assert main(["ibus", "install"]) == 0
    [component] = files(tmp_path)
    assert component == tmp_path / "system/pinyin-lm.xml"
    assert "--profile" not in component.read_text("utf-8")
    assert main(["ibus", "uninstall", "--user"]) == 1
    assert "uninstall as root" in capsys.readouterr().err
    assert main(["ibus", "uninstall"]) == 0
    assert files(tmp_path) == []


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["install", "--model", "absent.plm"], "absent.plm"),
        (["install", "--scheme", "absent.txt"], "absent.txt"),
        (["install", "--profile", "a\nb"], "control characters"),
        (["uninstall"], "not installed"),
    ],
)
def test_bad_input_writes_nothing(tmp_path, capsys, arguments, cause):
    assert main(["ibus", *arguments]) == 1
    [message] = capsys.readouterr().err.splitlines()
    assert cause in message
    assert files(tmp_path) == []


def test_the_missing_extra_is_named(monkeypatch, capsys):
    monkeypatch.delitem(sys.modules, BINDINGS)
    monkeypatch.setitem(sys.modules, "gi", None)
    assert main(["ibus", "install"]) == 1
    assert "needs the extra [ibus]; install it" in capsys.readouterr().err
