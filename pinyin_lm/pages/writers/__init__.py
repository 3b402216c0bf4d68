"""Writing corrected pages back with their places: hOCR, a searchable PDF, and strips of image."""
