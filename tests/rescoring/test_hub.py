"""The first download, against a hub on loopback that never answers."""

import os
import socket
import subprocess
import sys

from helpers import require

from pinyin_lm.rescoring.base_model import BASE_REVISION

PROGRAM = """
import sys
from pinyin_lm.cli import main
from pinyin_lm.rescoring import hub
hub.ANSWER_SECONDS = 2
sys.exit(main(["convert", "--careful", "nihao"]))
"""


def test_a_silent_hub_gets_a_time_limit_and_is_asked_for_the_pinned_revision(tmp_path):
    require("huggingface_hub")
    with socket.create_server(("127.0.0.1", 0)) as hub:
        endpoint = f"http://127.0.0.1:{hub.getsockname()[1]}"
        own = {name: value for name, value in os.environ.items() if "proxy" not in name.lower()}
        own |= {"HF_ENDPOINT": endpoint, "HF_HOME": str(tmp_path), "HF_HUB_OFFLINE": "0"}
        own |= {"HF_HUB_CACHE": str(tmp_path), "XDG_CACHE_HOME": str(tmp_path)}
        done = subprocess.run(
            [sys.executable, "-c", PROGRAM], env=own, capture_output=True, text=True, timeout=120
        )
        hub.settimeout(5)
        with hub.accept()[0] as connection:
            request = connection.recv(4096).decode()
    assert BASE_REVISION in request.splitlines()[0]
    assert (done.returncode, len(done.stderr.splitlines())) == (1, 1)
    for words in (endpoint, "no answer", "HF_ENDPOINT", "--rescorer FOLDER"):
        assert words in done.stderr
