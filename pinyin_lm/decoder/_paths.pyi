from typing import Any

from pinyin_lm.decoder._search import Search

class NoPathError(Exception): ...

def best_paths(
    search: Search, limit: int, by_arc: bool = False
) -> list[tuple[float, list[Any]]]: ...
