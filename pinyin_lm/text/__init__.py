"""Files as people save them, clauses, and word segmentation."""
