"""Where an array lies and when, by the CF conventions, whether a file or xarray holds it."""
