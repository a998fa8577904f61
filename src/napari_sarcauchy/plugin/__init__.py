"""All that touches napari."""
