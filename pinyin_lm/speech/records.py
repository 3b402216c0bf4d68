"""Writing a `Transcript`, as Kaldi text or as JSON."""

from __future__ import annotations

from typing import Any

from pinyin_lm.lattices.records import characters_as_json
from pinyin_lm.speech.rescorer import Transcript


def as_kaldi_text(key: str, transcript: Transcript) -> str:
    """A space would end the id, so one inside it becomes an underscore."""
    return f"{'_'.join(key.split())} {transcript.text}".rstrip()


def as_json(key: str, transcript: Transcript) -> dict[str, Any]:
    return {
        "id": key,
        "text": transcript.text,
        "original": transcript.original,
        "confidence": round(transcript.confidence, 4),
        "characters": characters_as_json(transcript.characters, transcript.frames),
    }
