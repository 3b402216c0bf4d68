"""Writing corrected pages: text, Markdown, hOCR, a searchable PDF, and strips of image."""
