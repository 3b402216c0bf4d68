from pinyin_lm.decoder._search import Search

def best_paths(
    search: Search, limit: int
) -> list[tuple[float, list[tuple[str, int, int, int]]]]: ...
