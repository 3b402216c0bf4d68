"""Readings that people type, and that pypinyin lacks or gives too little weight."""

from __future__ import annotations


def _table(text: str) -> dict[str, str]:
    return dict(entry.split(":") for entry in text.split())


# Standard readings that pypinyin lacks, and spellings of what people say.
MORE_SOUNDS = _table("粳:gēng 酵:xiào 嗯:ēn 诶:èi 欸:èi 呣:mū 哟:yōu 唷:yōu 忒:tuī 蛳:shī")

# A colloquial reading, or one that the standard once had, which serves in any word.
IN_ANY_WORD = _table(
    "那:nei 这:zhei 哪:nei 谁:shei,shui 血:xie,xue 熟:shou,shu 酵:xiao 粳:geng 剥:bao,bo "
    "削:xiao,xue 薄:bao,bo 壳:ke,qiao 露:lou,lu 嚼:jiao,jue 钥:yao,yue 模:mo 角:jiao "
    "骑:qi 荨:qian,xun 哟:you 咯:lo,luo 嘞:lei 咋:za 啰:luo"
)

# Whole words as they are often misread, or said in ways that differ by place.
WORDS = {
    word: reading.replace("-", " ")
    for word, reading in _table(
        "说服:shui-fu 说客:shui-ke 给予:gei-yu 龟裂:gui-lie 炽热:zhi-re 纤维:qian-wei "
        "酗酒:xiong-jiu 贮藏:chu-cang 贮存:chu-cun 阈值:fa-zhi 内讧:nei-gong 恪守:ge-shou "
        "塑料:suo-liao 机械:ji-jie 畸形:qi-xing 惬意:xia-yi 粗犷:cu-kuang 棘手:la-shou "
        "桎梏:zhi-gao 龋齿:yu-chi 标识:biao-shi 秘鲁:mi-lu 六安:liu-an 东莞:dong-wan "
        "蚌埠:bang-bu 确凿:que-zuo 呆板:ai-ban 叶公好龙:she-gong-hao-long "
        "心宽体胖:xin-kuan-ti-pang 莘莘学子:xin-xin-xue-zi 呱呱坠地:gua-gua-zhui-di "
        "大腹便便:da-fu-bian-bian 脍炙人口:hui-zhi-ren-kou 饮鸩止渴:yin-jiu-zhi-ke "
        "刚愎自用:gang-fu-zi-yong 虚与委蛇:xu-yu-wei-she 便秘:bian-bi 粘贴:nian-tie "
        "提防:ti-fang 傀儡:gui-lei 缜密:shen-mi 谄媚:xian-mei 刹那:sha-na 荨麻疹:qian-ma-zhen "
        "皈依:fan-yi 菜肴:cai-xiao 混淆:hun-yao 琢磨:zhuo-mo 螺蛳:luo-shi 螺蛳粉:luo-shi-fen "
        "饸饹:he-luo 馄饨:hun-tun 蛤蜊:ha-li 鳜鱼:jue-yu 莴苣:wo-qu"
    ).items()
}

# How a surname is read, where that is not the character's usual way.
SURNAMES = {
    surname: reading.replace("-", " ")
    for surname, reading in _table(
        "单:shan 曾:zeng 解:xie 仇:qiu 朴:piao 区:ou 查:zha 盖:ge 乐:yue 缪:miao 翟:zhai 覃:qin "
        "种:chong 繁:po 秘:bi 召:shao 折:she 句:gou 员:yun 隗:wei 柏:bai 卜:bu 都:du 重:chong "
        "藏:zang 祭:zhai 黑:he 洗:xian 乜:nie 阚:kan 郇:huan 莘:shen 粘:nian 晟:cheng 谌:chen "
        "贲:ben 能:nai 宓:fu 蕃:pi 薄:bo 长孙:zhang-sun 尉迟:yu-chi "
        "万俟:mo-qi 单于:chan-yu 澹台:tan-tai 乐正:yue-zheng 郗:xi"
    ).items()
}
