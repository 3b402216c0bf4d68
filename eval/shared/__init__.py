"""What the scripts of papers/ and benchmarks/ share. No script imports another."""
