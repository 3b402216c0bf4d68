"""The error rate of any system's transcripts.

`formats/` reads each file in the ways that it can be read, `matching` chooses among those readings
and pairs the utterances, `tokens` and `alignment` find the errors, and `scores` adds them up.
`tables` and `page` show the result.
"""
