"""Safe ways into files: GDAL, HDF5, XML and raw bytes; atomic writing; errors and limits."""
