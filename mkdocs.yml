site_name: napari-sarcauchy
strict: true
use_directory_urls: false  # so that the pages open from a folder, with no server
theme:
  name: readthedocs
  highlightjs: false  # it would be fetched from the network
hooks: [scripts/manual.py]
markdown_extensions: [def_list, tables]
validation:
  anchors: warn
  omitted_files: warn
  unrecognized_links: warn
nav:
  - Start: index.md
  - Walkthroughs: walkthroughs.md
  - The window:
      - docks.md
      - viewer.md
  - Jobs:
      - preparing.md
      - despeckling.md
      - series.md
      - masks.md
      - band-maths.md
      - figures.md
      - complex.md
      - super-resolution.md
      - formation.md
      - ships.md
      - wakes.md
      - statistics.md
      - simulation.md
  - Research:
      - experiments.md
      - own-methods.md
      - notebooks.md
  - Reference:
      - files.md
      - whole-scenes.md
      - command-line.md
      - scripting.md
      - api.md
      - benchmarks.md
  - Developing:
      - architecture.md
      - contributing.md
