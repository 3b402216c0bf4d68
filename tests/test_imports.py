"""Imports run one way. Late ones, those for type checking, and cimports all count."""

import ast
import re
import subprocess
import sys
from collections import defaultdict
from graphlib import CycleError, TopologicalSorter
from keyword import iskeyword

import pytest
from helpers import ROOT

from pinyin_lm.cli import COMMANDS

PACKAGE = ROOT / "pinyin_lm"
LOOSE = ["__init__.py", "__main__.py", "_memory.pxd", "errors.py"]
LAYERS = [
    "files",
    "text",
    "counts",
    "smoothing",
    "model",
    "decoder",
    "rescoring",
    "pinyin",
    "documents",
    "correction",
    "lattices",
    "proofreading",
    "speech",
    "linting",
    "pages",
    "ime",
    "metrics",
    "training",
    "frontends",
    "cli",
]
ORDER = ["_memory", "errors", *LAYERS, "__main__", "__init__"]

SOURCES = [p for p in PACKAGE.rglob("*") if p.suffix in (".py", ".pyi", ".pyx", ".pxd")]
CYTHON_IMPORT = re.compile(r"^ *((?:from +[\w.]+ +)?)c?import +(\([^)]*\)|.*)", re.MULTILINE)


def module_of(path):
    """A module is the parts of its path, so its .pyx, .pxd and .pyi are one."""
    return path.relative_to(PACKAGE).with_suffix("").parts


MODULES = {module_of(path) for path in SOURCES}


def names_imported(path):
    """Full dotted names. A string that is a module's name is taken to import it."""
    text = path.read_text("utf-8")
    if path.suffix in (".pyx", ".pxd"):
        text = "\n".join(f"{start}import {rest}" for start, rest in CYTHON_IMPORT.findall(text))
    for node in ast.walk(ast.parse(text)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Constant) and re.fullmatch(r"pinyin_lm(\.\w+)+", str(node.value)):
            yield f"{node.value}.*"


def home_of(name):
    parts = tuple(name.split(".")[1:])
    homes = [parts, (*parts, "__init__"), parts[:-1], (*parts[:-1], "__init__")]
    assert MODULES.intersection(homes), f"there is no {name}"
    return next(home for home in homes if home in MODULES)


@pytest.fixture(scope="module")
def imports():
    """Pairs of a module and one that it imports."""
    pairs = {
        (module_of(path), home_of(name))
        for path in SOURCES
        for name in names_imported(path)
        # The version is a constant, set before any other module of the package runs.
        if name.partition(".")[0] == "pinyin_lm" and name != "pinyin_lm.__version__"
    }
    pairs |= {(("cli", "__init__"), ("cli", name + "_" * iskeyword(name))) for name in COMMANDS}
    return sorted((user, used) for user, used in pairs if user != used)


def circle_in(pairs):
    graph = defaultdict(set)
    for user, used in pairs:
        graph[".".join(used)].add(".".join(user))
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        return error.args[1][::-1]
    return None


def test_every_kind_of_import_is_seen(tmp_path):
    (tmp_path / "a.py").write_text(
        "if TYPE_CHECKING:\n    from a import b\ndef f():\n    import c\n    load('pinyin_lm.d')"
    )
    (tmp_path / "a.pyx").write_text(
        "from a cimport (\n    b,\n    c,\n)\ncimport d as e\ncdef f():\n    from g import h"
    )
    assert {*names_imported(tmp_path / "a.py")} == {"a.b", "c", "pinyin_lm.d.*"}
    assert {*names_imported(tmp_path / "a.pyx")} == {"a.b", "a.c", "d", "g.h"}
    assert set(circle_in(["ab", "bc", "ca", "cd"])) == {"a", "b", "c"}


def test_no_module_is_loose_at_the_top():
    assert sorted(path.name for path in SOURCES if path.parent == PACKAGE) == LOOSE
    assert {module[0] for module in MODULES} == set(ORDER)


def test_a_package_imports_only_those_before_it(imports):
    assert [(a, b) for a, b in imports if ORDER.index(b[0]) > ORDER.index(a[0])] == []


def test_what_uses_a_model_imports_nothing_that_builds_one(imports):
    users = LAYERS[LAYERS.index("model") : LAYERS.index("ime") + 1]
    assert [(a, b) for a, b in imports if a[0] in users and b[0] in ("counts", "smoothing")] == []


@pytest.mark.parametrize("depth", range(1, max(map(len, MODULES)) + 1))
def test_there_is_no_circle(imports, depth):
    """Between packages, between the folders and modules of a package, and between all modules."""
    assert circle_in((a[:depth], b[:depth]) for a, b in imports if a[:depth] != b[:depth]) is None


@pytest.mark.parametrize(
    "converting",
    [
        "from pinyin_lm.cli import main; main(['convert', '--model', sys.argv[1], 'nihao'])",
        "import pinyin_lm; print(pinyin_lm.Converter(sys.argv[1]).convert('nihao'))",
    ],
    ids=["command", "call"],
)
def test_converting_loads_nothing_that_it_does_not_need(stand_in_model, converting):
    program = f"import sys; {converting}; print(*sys.modules)"
    answer, *loaded = subprocess.check_output(
        [sys.executable, "-X", "utf8", "-c", program, stand_in_model], encoding="utf-8", timeout=60
    ).split()
    unwanted = ("pinyin_lm.counts", "pinyin_lm.smoothing", "pinyin_lm.training")
    unwanted += ("numpy", "jieba", "pypinyin", "importlib.metadata")
    assert (answer, [name for name in loaded if name.startswith(unwanted)]) == ("你好", [])
