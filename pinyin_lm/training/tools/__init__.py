"""The calls, other than `train`, that are made of the same steps: one module each."""
