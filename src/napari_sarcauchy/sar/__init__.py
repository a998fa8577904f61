"""The image, its geometry, what jobs share, and a package for each job."""
