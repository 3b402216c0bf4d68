"""Neural rescoring: the pretrained model behind `--careful`, and users' own rescorers.

The one-pass rescorer reads each sentence once. `searches` makes a draft from the decoder's
posteriors, `windows` cuts it into sentences, `batch` lays those out as arrays, and `one_pass` runs
BERT on them and answers with a bonus for each candidate. `runnable` builds that network from the
`base_model` and an `adapter`, and caches it.

A rescorer of contests is asked about each doubt separately. `disputes` makes the `contests`, and
`pretrained` turns any language model into such a rescorer. `choosing` picks one kind or the other.
"""
