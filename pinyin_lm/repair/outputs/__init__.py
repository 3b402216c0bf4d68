"""Corrections as JSON, as a report, as hOCR and as a searchable PDF."""
