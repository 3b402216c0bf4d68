"""An add-on for fcitx5 that passes everything on to `pinyin-lm engine`."""
