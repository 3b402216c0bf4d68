"""The date and the time, as candidates for words such as 今天 and 时间."""

from __future__ import annotations

from datetime import datetime

_DATES = ("{0.year}年{0.month}月{0.day}日", "{0:%Y-%m-%d}")
_FORMS = {
    "日期": _DATES,
    "今天": _DATES[:1],
    "时间": ("{0:%H:%M}", "{0.hour}点{0.minute:02}分"),
    "星期": ("星期{1}",),
}


def now() -> datetime:
    return datetime.now()


def dates_for(word: str) -> list[str]:
    """What the word stands for at this moment; for most words, nothing."""
    if word not in _FORMS:
        return []
    moment = now()
    return [form.format(moment, "一二三四五六日"[moment.weekday()]) for form in _FORMS[word]]
