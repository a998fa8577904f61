"""The scene and its radiometry, and a package for each job."""
