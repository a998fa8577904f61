"""Print the manual's tables: ``python -m benchmarks [NAME...]``."""

import argparse
import warnings
from importlib import import_module

import napari_sarcauchy as sc

NAMES = (
    "speed",
    "despeckling",
    "resampling",
    "series",
    "mapping",
    "polarimetry",
    "interferometry",
    "super_resolution",
    "formation",
    "autofocus",
    "sea",
    "ships",
    "wakes",
    "statistics",
    "uncertainty",
    "own_methods",
    "tiling",
    "whole_scenes",
    "geocoding",
    "streaming",
    "inspecting",
    "live",
)


if __name__ == "__main__":  # a cluster's workers import this module again
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of {', '.join(NAMES)}; all by default")
    names = parser.parse_args().names or NAMES
    if unknown := set(names) - set(NAMES):
        parser.error(f"no benchmark is named {', '.join(unknown)}")
    warnings.simplefilter("ignore", sc.SarWarning)
    for name in names:
        import_module(f".{name}", __package__).main()
