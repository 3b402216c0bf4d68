"""No command opens a network socket, except `serve`, Dask and a model's first download.

Each command runs in a network namespace of its own, so nothing could leave the machine. `strace`
watches its system calls, which shows the sockets of native libraries and child processes too.
"""

import ast
import os
import re
import shutil
import subprocess
import sys

import pytest
from helpers import COMMAND, FIXTURES, ROOT, SAMPLE, require, require_that, write

from pinyin_lm.cli import COMMANDS

ISOLATED = ["unshare", "--user", "--map-root-user", "--net"]
SERVERS = {"serve"}
# For each command, the ways to run it. The files are those of the fixture `folder`.
RUNS = {
    "adapt": ["corpus.txt -o new.plm"],
    "compare": ["corpus.txt --test set.tsv --smoothing katz --plot plot.png"],
    "completion": ["bash"],
    "convert": ["nihao --traditional --jobs 2"],
    "lint": ["corpus.txt --threshold 1"],
    "correct": ["text.md --report page.html"],
    "count": ["corpus.txt -o new.counts"],
    "engine": [""],
    "evaluate": ["set.tsv lattices.jsonl pairs.tsv text.md"],
    "export": ["model.plm --arpa new.arpa --rime rime"],
    "fcitx5": ["uninstall"],
    "ibus": ["uninstall"],
    "import": ["model.arpa -o new.plm"],
    "info": ["--verify"],
    "mix": ["model.plm model.plm -o new.plm"],
    "ocr": ["lattices.jsonl", "page.png page.pdf --pdf new.pdf --hocr new.hocr --report new.html"],
    "perplexity": ["text.md"],
    "prune": ["model.plm --quantise -o new.plm"],
    "rescore": ["nbest.tsv"],
    "rime": ["install --folder . --model model.plm"],
    "samples": [""],
    "score": ["text.md text.md"],
    "train": ["corpus.txt -o new.plm --jobs 2"],
    "tune": ["lattices.jsonl -o new.json"],
    "words": ["add 章珂昕 --profile profile"],
}
ARPA = "\\data\\\nngram 1=4\n\\1-grams:\n-1 <unk>\n-99 <s>\n-1 </s>\n-1 北京\n\\end\\\n"
NETWORK_CALL = re.compile(r"AF_(INET6?|PACKET)\b")


@pytest.fixture(scope="module", autouse=True)
def namespace():
    require_that(shutil.which("strace") and shutil.which("unshare"), "needs strace and unshare")
    done = subprocess.run([*ISOLATED, "strace", "-o", os.devnull, "true"], capture_output=True)
    require_that(done.returncode == 0, "needs leave to make a network namespace, and to trace")


@pytest.fixture
def folder(tmp_path):
    write(tmp_path / "set.tsv", "ni hao\t你好\n")
    write(tmp_path / "pairs.tsv", "我爱北经\t我爱北京\n")
    write(tmp_path / "nbest.tsv", "u1\t1\t-1\t我爱北经\n")
    write(tmp_path / "text.md", "我们己经到了北京。\n")
    write(tmp_path / "model.arpa", ARPA)
    shutil.copy(SAMPLE.with_suffix(".jsonl"), tmp_path / "lattices.jsonl")
    shutil.copy(SAMPLE, tmp_path / "corpus.txt")
    shutil.copy(FIXTURES / "formats" / "model-2.plm", tmp_path / "model.plm")
    return tmp_path


def draw_pages(folder):
    require("pypdfium2")
    page = require("PIL.Image").new("L", (300, 80), 255)
    require("PIL.ImageDraw").Draw(page).text((20, 20), "Hello 2024", font_size=32)
    page.save(folder / "page.png")
    page.save(folder / "page.pdf", resolution=200)


def network_calls(command, folder):
    """The system calls of a command that name a network address family."""
    # The command must turn telemetry off by itself. What a library queues to send later stays in
    # a home that is thrown away.
    inherited = ("PATH", "PYTHON", "LANG", "LC_", "TESTS_", "OMP_", "LD_")
    environment = {key: value for key, value in os.environ.items() if key.startswith(inherited)}
    environment |= {"HOME": str(folder), "TMPDIR": str(folder)}
    log = folder / "strace.log"
    trace = ["strace", "--follow-forks", "--seccomp-bpf", "--trace=%network", "--output", log]
    done = subprocess.run(
        [*ISOLATED, *trace, *command],
        cwd=folder,
        env=environment,
        input="",
        capture_output=True,
        encoding="utf-8",
        timeout=600,
    )
    # Installing would change the machine, so the installers are run only to find nothing to remove.
    assert done.returncode == 0 or "not installed" in done.stderr, done.stderr
    return [line for line in log.read_text().splitlines() if NETWORK_CALL.search(line)]


def test_every_command_is_covered():
    assert sorted([*RUNS, *SERVERS]) == sorted(COMMANDS)


@pytest.mark.parametrize(
    ("command", "arguments"),
    [(command, arguments) for command, runs in RUNS.items() for arguments in runs],
    ids=lambda value: value if value in RUNS else value[-20:],
)
def test_a_command_opens_no_network_socket(folder, command, arguments):
    if "page.png" in arguments:
        draw_pages(folder)
    if "--plot" in arguments:
        require("matplotlib")
    assert network_calls([*COMMAND, command, *arguments.split()], folder) == []


def test_a_socket_of_native_code_in_a_child_process_is_seen(folder):
    child = "import ctypes, socket; ctypes.CDLL(None).socket(socket.AF_INET, socket.SOCK_STREAM, 0)"
    parent = f"import subprocess, sys; subprocess.run([sys.executable, '-c', {child!r}])"
    [call] = network_calls([sys.executable, "-c", parent], folder)
    assert "socket(AF_INET," in call


def imported_packages(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module:
            yield node.module.partition(".")[0]


def test_onnxruntime_is_imported_only_with_its_telemetry_off():
    """Any other module must import it after a call of `import_onnxruntime`."""
    for path in [*ROOT.glob("pinyin_lm/**/*.py"), *ROOT.glob("eval/**/*.py")]:
        if path.name != "onnx_runtime.py" and {"onnxruntime", "rapidocr"} & {
            *imported_packages(path)
        }:
            source = path.read_text("utf-8")
            first_import = re.search(r"(import|from) (onnxruntime|rapidocr)\b", source).start()
            assert "import_onnxruntime()" in source[:first_import], path
