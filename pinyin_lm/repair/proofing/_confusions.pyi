from typing import Any

FIRST_POINT: int
POINTS: int
STEPS: int
NEVER: int

class Confusions:
    def __init__(self, starts: Any, entries: Any, sound: float, shape: float) -> None: ...
    def costs(self, written: str, meant: str) -> tuple[float, float, float]: ...
