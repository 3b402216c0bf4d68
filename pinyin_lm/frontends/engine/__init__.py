"""The whole input method over standard input and output. docs/protocol.md describes it."""
