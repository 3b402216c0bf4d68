"""The list that a user chooses from. Named sources fill it, and named filters then change it.

`pipeline` runs the steps in order, so start there. `query` has what they all look at. `sources` and
`filters` work on readings of the keys, `style` writes those out as text, and `extras` adds what is
no reading, such as dates and phrases.

| term      | meaning here                                                                    |
|-----------|---------------------------------------------------------------------------------|
| reading   | one way to convert the keys to text. Elsewhere the word means a pronunciation   |
| leaders   | the readings that are listed first, and are ordered before any is shown         |
| lead      | a bonus on a score                                                              |
| spelt     | the keys are whole syllables, exactly or with fuzzy sounds: zhongguo            |
| guess     | a reading that assumes more: initials, an unfinished syllable, or a slip        |
| slip      | a neighbouring key, a letter too many or too few, or two swapped: zhogn         |
| habit     | one of the user's own words, typed by its initials                              |
| coarse    | a rude word; `ime/coarse.py` lists them                                         |
| patchwork | a reading of several words, where one word was likelier meant: boakuo for 包括  |
"""
