"""Lists of coarse words, which should not lead or be predicted. All of them can still be typed."""

from __future__ import annotations

import re

_COARSE = """
屄 肏 屌 艹 傻逼 傻屄 沙币 沙笔 踏马 特么 煞笔 沙比 傻比 傻屌 傻叉 装逼 二逼 撕逼 妈逼 骚逼 狗逼
臭逼 妈的 他妈的 她妈的 你妈的 妈了个 操你 草你 日你妈 干你娘 草泥马 尼玛 我操 我肏 卧槽 狗日的
狗娘养 王八蛋 龟儿子 婊子 贱货 骚货 贱人 荡妇 鸡巴 几把 鸡掰 屁眼 去死 脑残 支那 黑鬼 撸管 约炮
打炮 口交 肛交 乳交 颜射 内射 群交 兽交 肉棒 淫水 淫荡 淫妇 阴茎 阴道 阴户 阴部 阴唇 阴蒂 阴毛
阳具 龟头 奶子 精液 射精 勃起 手淫 自慰 性交 做爱 性爱 性器 性奴 淫乱 轮奸 奸淫 迷奸 鸡奸 叫床
吃屎
""".split()  # noqa: SIM905
# These lead when they are typed, but it would be rude to guess them.
_DELICATE = """
阴囊 睾丸 包皮 肛门 乳头 乳房 下体 交配 性欲 强奸 通奸 诱奸 乱伦 嫖娼 嫖客 卖淫 妓女 妓院 娼妓
裸体 裸照 色情 色狼 春药 屎 拉屎 狗屎 大便 撒尿 屁 放屁 狗屁 混蛋 滚蛋 杂种 畜生 白痴 弱智 智障
逼 逗逼 苦逼 牛逼 他妈 打飞机
""".split()  # noqa: SIM905

_STARTS_COARSELY = re.compile("|".join(sorted(_COARSE, key=len, reverse=True)))
_NEVER_PREDICTED = re.compile("|".join([*_COARSE, *(w if w[1:] else f"^{w}$" for w in _DELICATE)]))


def is_coarse(text: str) -> bool:
    """Whether most of the text is such a word. Inside 妈妈的话 it is an accident."""
    found = _STARTS_COARSELY.match(text)
    return found is not None and 2 * found.end() > len(text)


def may_be_predicted(text: str) -> bool:
    return not _NEVER_PREDICTED.search(text)
