"""The error rate of any system's transcripts."""
