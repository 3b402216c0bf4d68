"""Chinese text: clauses, forms, scripts, spoken numbers, and word segmentation."""
