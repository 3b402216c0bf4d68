"""Finding a pretrained model's files, and downloading them from Hugging Face the first time.

This is the only place where the package reaches the network.
"""

from __future__ import annotations

import os
import sys
import threading
from collections.abc import Callable, Sequence
from fnmatch import fnmatch
from typing import TypeVar

from pinyin_lm.errors import InputError

# The hub's own client waits for ever for its first answer. Its later requests have limits.
ANSWER_SECONDS = 20

Answer = TypeVar("Answer")


def model_folder(name: str, revision: str | None, patterns: Sequence[str]) -> str:
    """The folder in Hugging Face's cache that has the files which match `patterns`."""
    turn_off_telemetry()
    return _cached(name, revision, patterns) or _downloaded(name, revision, patterns)


def turn_off_telemetry() -> None:
    """The hub's client would report on the user's software. It reads this once, as it loads."""
    os.environ.setdefault("HF_HUB_DISABLE_TELEMETRY", "1")


def _cached(name: str, revision: str | None, patterns: Sequence[str]) -> str | None:
    from huggingface_hub import try_to_load_from_cache

    try:
        config = try_to_load_from_cache(name, "config.json", revision=revision)
    except ValueError:  # not the name of a model
        return None
    if not isinstance(config, str):
        return None
    folder = os.path.dirname(config)
    present = [file for file in os.listdir(folder) if os.path.exists(os.path.join(folder, file))]
    has_named_files = all(pattern in present for pattern in patterns if "*" not in pattern)
    has_weights = any(file.endswith(".safetensors") for file in present)
    return folder if has_named_files and has_weights else None


def _downloaded(name: str, revision: str | None, patterns: Sequence[str]) -> str:
    from huggingface_hub import constants, hf_hub_download, model_info

    try:
        listing = _in_time(lambda: model_info(name, revision=revision, files_metadata=True))
        sizes = {
            file.rfilename: file.size or 0
            for file in listing.siblings or ()
            if "/" not in file.rfilename and any(fnmatch(file.rfilename, p) for p in patterns)
        }
        size = f": {sum(sizes.values()) / 1e6:,.0f} MB" if any(sizes.values()) else ""
        print(f"Downloading {name} from Hugging Face, once{size}.", file=sys.stderr)
        # `_cached` looks for the configuration, so it comes last, and marks the download as whole.
        for file in sorted(sizes.keys() - {"config.json"}):
            hf_hub_download(name, file, revision=revision)
        return os.path.dirname(hf_hub_download(name, "config.json", revision=revision))
    except Exception as error:  # of the network, the hub or the disk
        is_late = isinstance(error, TimeoutError)
        cause = f"no answer in {ANSWER_SECONDS} s" if is_late else type(error).__name__
        pinned = f" --revision {revision}" if revision else ""
        raise InputError(
            f"{name}: no such folder, and {constants.ENDPOINT} did not give it ({cause}); set "
            "HF_ENDPOINT to a mirror that you can reach, or, where there is a network, run "
            f"`hf download {name}{pinned} --local-dir FOLDER`, and say --rescorer FOLDER"
        ) from None


def _in_time(request: Callable[[], Answer]) -> Answer:
    """Raises TimeoutError. The thread is a daemon, so that it cannot block the exit."""
    answers: list[Answer] = []
    errors: list[Exception] = []

    def ask() -> None:
        try:
            answers.append(request())
        except Exception as error:
            errors.append(error)

    thread = threading.Thread(target=ask, daemon=True)
    thread.start()
    thread.join(ANSWER_SECONDS)
    if answers:
        return answers[0]
    raise errors[0] if errors else TimeoutError()
