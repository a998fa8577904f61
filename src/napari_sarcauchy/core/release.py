"""The installed release's version."""

from importlib.metadata import version

VERSION = version("napari-sarcauchy")
