"""Correcting text that comes with no candidates from a recogniser.

One block of a document goes through these steps, which `proofreader` runs:

1. `chinese_text` sets aside any English around the Chinese.

2. `_proposals` proposes, for each character, a few others that sound or look like it.

3. `_passage` decodes the text with those proposals. A suspect is a place where the best path takes
one.

4. `review` gathers the evidence for each possible change at a suspect, as an `Option`.

5. `suggestions` turns the evidence into a confidence, by a logistic model that `tuning` fits. With
`--careful`, `neural` or `contests` adds a pretrained model's judgement.

`pipeline` takes files through `documents` and these steps, and writes the accepted changes back.
"""
