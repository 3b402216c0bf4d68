"""`python -m pinyin_lm` is the `pinyin-lm` command."""

import sys

from pinyin_lm.cli import main

if __name__ == "__main__":
    sys.exit(main())
