- id: pinyin-lm
  name: pinyin-lm lint
  description: List the likely typos of Chinese prose.
  entry: pinyin-lm lint
  language: python
  files: '(?i)\.(md|markdown|txt|text|srt|vtt|ass|ssa|docx)$'
  exclude: '(?i)(^|/)(CMakeLists|requirements|robots)\.txt$'
  require_serial: true  # it uses all cores by itself, and must see the links between files
