"""Correcting text that comes with no candidates from a recogniser.

`block_reviewer` takes each block of a document through these steps:

1. `chinese_text` sets aside any English around the Chinese.

`character_search` takes the next four. For the cause "typing", the package `typos` does instead.

2. `_proposals` proposes, for each character, a few others that sound or look like it.

3. `_passage` decodes the text with those proposals. A suspect is a place where the best path takes
one.

4. `options` gathers the evidence for each possible change at a suspect, with `recurrence`.

5. `suggestions` turns the evidence into a confidence, by a logistic model that `tuning` fits.

The confidence also takes in the document's error rate, and a recogniser's doubt about the line. A
suggestion is then put in the script of its text, and dropped if the file's encoding lacks it.

With `--careful`, `drafts` and `reading` have BERT read the text, and `neural` replaces the options
with those that it finds possible. `contests` has any other rescorer judge them.

`sentence_search` takes the place of those steps for a weak speech recogniser. After any search,
`hot_words` puts in the user's words by their sound. `scripts` brings a text to one script first.

`kinds` names the kinds of change, which a user may turn off.

`proofreader` is the public class for strings. `pipeline` is the public call for files: `inputs`
chooses them, `file_run` takes each through the package `documents`, and `outputs` reports changes.
"""
