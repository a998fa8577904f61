"""What an image's values are: the scene, radiometry, no-data, speckle, and measures of quality."""
