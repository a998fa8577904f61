"""Where a pixel is, and how it was seen."""
