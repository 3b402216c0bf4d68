from pinyin_lm.decoder._search import Search

def add_bonuses(
    search: Search, bonuses: dict[tuple[int, int], float], unlisted: float = 0
) -> None: ...
