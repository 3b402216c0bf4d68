"""Decoding a recogniser's candidates.

`formats/` reads them into a `ScoredLattice`. `searcher` turns one lattice into arcs and runs the
decoder. `corrector` is the public class around it, and `tuning` fits that to one recogniser.
"""
