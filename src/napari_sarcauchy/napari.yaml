name: napari-sarcauchy
display_name: SAR Cauchy
categories: [Image Processing, Visualization, IO]
contributions:
  commands:
    - id: napari-sarcauchy.prepare
      title: Prepare
      python_name: napari_sarcauchy.plugin.docks.prepare:PrepareDock
    - id: napari-sarcauchy.time_series
      title: Time series
      python_name: napari_sarcauchy.plugin.docks.series:SeriesDock
    - id: napari-sarcauchy.despeckle
      title: Despeckle
      python_name: napari_sarcauchy.plugin.docks.despeckle:DespeckleDock
    - id: napari-sarcauchy.super_resolve
      title: Super-resolve
      python_name: napari_sarcauchy.plugin.docks.super_resolve:SuperResolveDock
    - id: napari-sarcauchy.form_image
      title: Form image
      python_name: napari_sarcauchy.plugin.docks.form_image:FormImageDock
    - id: napari-sarcauchy.detect_wakes
      title: Detect wakes
      python_name: napari_sarcauchy.plugin.docks.wakes:WakeDock
    - id: napari-sarcauchy.fit_statistics
      title: Fit statistics
      python_name: napari_sarcauchy.plugin.docks.statistics:StatisticsDock
    - id: napari-sarcauchy.simulate_sea
      title: Simulate sea
      python_name: napari_sarcauchy.plugin.docks.simulate:SimulateDock
    - id: napari-sarcauchy.degrade
      title: Degrade
      python_name: napari_sarcauchy.plugin.docks.degrade:DegradeDock
    - id: napari-sarcauchy.reproduce
      title: Reproduce a paper
      python_name: napari_sarcauchy.plugin.docks.reproduce:ReproduceDock
    - id: napari-sarcauchy.inspect
      title: Inspect
      python_name: napari_sarcauchy.plugin.docks.inspect:InspectDock
    - id: napari-sarcauchy.colour
      title: Colour
      python_name: napari_sarcauchy.plugin.docks.colour:ColourDock
    - id: napari-sarcauchy.find_water
      title: Find water
      python_name: napari_sarcauchy.plugin.docks.masks:WaterDock
    - id: napari-sarcauchy.find_changes
      title: Find changes
      python_name: napari_sarcauchy.plugin.docks.changes:ChangesDock
    - id: napari-sarcauchy.threshold
      title: Threshold
      python_name: napari_sarcauchy.plugin.docks.masks:ThresholdDock
    - id: napari-sarcauchy.regions
      title: Regions
      python_name: napari_sarcauchy.plugin.docks.masks:RegionsDock
    - id: napari-sarcauchy.band_maths
      title: Band maths
      python_name: napari_sarcauchy.plugin.docks.band_maths:MathsDock
    - id: napari-sarcauchy.complex_views
      title: Complex views
      python_name: napari_sarcauchy.plugin.docks.complex_views:ComplexDock
    - id: napari-sarcauchy.despeckle_covariance
      title: Despeckle covariance
      python_name: napari_sarcauchy.plugin.docks.polarimetry:CovarianceDock
    - id: napari-sarcauchy.decompose
      title: Decompose
      python_name: napari_sarcauchy.plugin.docks.polarimetry:DecomposeDock
    - id: napari-sarcauchy.coherence
      title: Coherence
      python_name: napari_sarcauchy.plugin.docks.complex_views:CoherenceDock
    - id: napari-sarcauchy.figure
      title: Figure
      python_name: napari_sarcauchy.plugin.docks.figure:FigureDock
    - id: napari-sarcauchy.save_project
      title: Save project…
      python_name: napari_sarcauchy.plugin.projects:save_command
    - id: napari-sarcauchy.open_project
      title: Open project…
      python_name: napari_sarcauchy.plugin.projects:open_command
    - id: napari-sarcauchy.sample_floods
      title: Download the floods sample
      python_name: napari_sarcauchy.plugin.samples:floods
    - id: napari-sarcauchy.sample_volcano
      title: Download the volcano sample
      python_name: napari_sarcauchy.plugin.samples:volcano
    - id: napari-sarcauchy.sample_single_look
      title: Download the single-look sample
      python_name: napari_sarcauchy.plugin.samples:single_look
    - id: napari-sarcauchy.read
      title: Open a SAR file
      python_name: napari_sarcauchy.plugin.reader:get_reader
    - id: napari-sarcauchy.write_images
      title: Save as GeoTIFF
      python_name: napari_sarcauchy.plugin.writer:write_images
    - id: napari-sarcauchy.write_labelled
      title: Save as NetCDF or Zarr
      python_name: napari_sarcauchy.plugin.writer:write_images
    - id: napari-sarcauchy.write_history
      title: Save phase history
      python_name: napari_sarcauchy.plugin.writer:write_history
    - id: napari-sarcauchy.write_features
      title: Save as GeoJSON or CSV
      python_name: napari_sarcauchy.plugin.writer:write_vectors
    - id: napari-sarcauchy.sample_point_targets
      title: Make the phase history sample
      python_name: napari_sarcauchy.plugin.samples:point_targets
    - id: napari-sarcauchy.sample_urban
      title: Make the urban sample
      python_name: napari_sarcauchy.plugin.samples:urban
    - id: napari-sarcauchy.sample_speckled_sea
      title: Make the speckled sea sample
      python_name: napari_sarcauchy.plugin.samples:speckled_sea
    - id: napari-sarcauchy.sample_ship_wake
      title: Make the ship wake sample
      python_name: napari_sarcauchy.plugin.samples:ship_wake
    - id: napari-sarcauchy.sample_low_resolution
      title: Make the low-resolution sample
      python_name: napari_sarcauchy.plugin.samples:low_resolution
    - id: napari-sarcauchy.sample_quad_town
      title: Open the polarimetric sample
      python_name: napari_sarcauchy.plugin.samples:quad_town
    - id: napari-sarcauchy.sample_flooded_town
      title: Make the time series sample
      python_name: napari_sarcauchy.plugin.samples:flooded_town
  widgets:
    - command: napari-sarcauchy.despeckle
      display_name: Despeckle
    - command: napari-sarcauchy.inspect
      display_name: Inspect
    - command: napari-sarcauchy.prepare
      display_name: Prepare
    - command: napari-sarcauchy.time_series
      display_name: Time series
    - command: napari-sarcauchy.super_resolve
      display_name: Super-resolve
    - command: napari-sarcauchy.form_image
      display_name: Form image
    - command: napari-sarcauchy.detect_wakes
      display_name: Detect wakes
    - command: napari-sarcauchy.fit_statistics
      display_name: Fit statistics
    - command: napari-sarcauchy.simulate_sea
      display_name: Simulate sea
    - command: napari-sarcauchy.degrade
      display_name: Degrade
    - command: napari-sarcauchy.reproduce
      display_name: Reproduce
    - command: napari-sarcauchy.colour
      display_name: Colour
    - command: napari-sarcauchy.find_water
      display_name: Find water
    - command: napari-sarcauchy.find_changes
      display_name: Find changes
    - command: napari-sarcauchy.threshold
      display_name: Threshold
    - command: napari-sarcauchy.regions
      display_name: Regions
    - command: napari-sarcauchy.band_maths
      display_name: Band maths
    - command: napari-sarcauchy.figure
      display_name: Figure
    - command: napari-sarcauchy.complex_views
      display_name: Complex views
    - command: napari-sarcauchy.despeckle_covariance
      display_name: Despeckle covariance
    - command: napari-sarcauchy.decompose
      display_name: Decompose
    - command: napari-sarcauchy.coherence
      display_name: Coherence
  menus:
    napari/layers/filter:
      - command: napari-sarcauchy.despeckle
      - command: napari-sarcauchy.time_series
    napari/layers/transform:
      - command: napari-sarcauchy.prepare
      - command: napari-sarcauchy.super_resolve
      - command: napari-sarcauchy.form_image
    napari/file/io_utilities:
      - command: napari-sarcauchy.save_project
      - command: napari-sarcauchy.open_project
    napari/layers/measure:
      - command: napari-sarcauchy.inspect
      - command: napari-sarcauchy.fit_statistics
      - command: napari-sarcauchy.detect_wakes
    napari/layers/generate:
      - command: napari-sarcauchy.degrade
      - command: napari-sarcauchy.simulate_sea
  readers:
    - command: napari-sarcauchy.read
      accepts_directories: true
      filename_patterns:
        ["*.tif", "*.tiff", "*.png", "*.jpg", "*.jpeg", "*.jp2", "*.vrt", "*.img", "*.hdr", "*.dat", "*.bin", "*.slc",
         "*.safe", "*.zip", "*.xml", "*.dim", "*.nitf", "*.ntf", "*.nsf", "*.sicd", "*.sidd", "*.cphd", "*.cos", "*.n1",
         "*.nc", "*.nc4", "*.cdf", "*.zarr", "*.h5", "*.hdf5", "*.he5",
         "*.geojson", "*.json", "*.csv", "*.shp", "*.gpkg", "*.kml", "*.kmz",
         "*.sarproject", "*.hgt", "*.mat", "*.npy", "*.0[0-9][0-9]", "*.0[0-9][0-9][0-9]"]
  writers:
    - command: napari-sarcauchy.write_images
      display_name: GeoTIFF
      layer_types: ["image*", "labels*"]
      filename_extensions: [".tif", ".tiff"]
    - command: napari-sarcauchy.write_labelled
      display_name: NetCDF or Zarr
      layer_types: ["image*", "labels*"]
      filename_extensions: [".nc", ".zarr"]
    - command: napari-sarcauchy.write_history
      display_name: Phase history
      layer_types: ["image"]
      filename_extensions: [".mat"]
    - command: napari-sarcauchy.write_features
      display_name: GeoJSON or CSV
      layer_types: ["shapes*", "points*"]
      filename_extensions: [".geojson", ".csv", ".gpkg", ".shp", ".kml"]
  sample_data:
    - command: napari-sarcauchy.sample_urban
      key: urban
      display_name: Town, single look (simulated)
    - command: napari-sarcauchy.sample_speckled_sea
      key: speckled_sea
      display_name: Speckled sea and its clean twin (simulated)
    - command: napari-sarcauchy.sample_ship_wake
      key: ship_wake
      display_name: Ship wake (simulated)
    - command: napari-sarcauchy.sample_low_resolution
      key: low_resolution
      display_name: Low resolution and its original (simulated)
    - command: napari-sarcauchy.sample_quad_town
      key: quad_town
      display_name: Polarimetric town (simulated)
    - command: napari-sarcauchy.sample_flooded_town
      key: flooded_town
      display_name: Eight dates of a town, with a flood (simulated)
    - command: napari-sarcauchy.sample_point_targets
      key: point_targets
      display_name: Phase history of point targets (simulated)
    - command: napari-sarcauchy.sample_floods
      key: floods
      display_name: Floods in Spain, Sentinel-1 (downloads 1.5 MB)
    - command: napari-sarcauchy.sample_volcano
      key: volcano
      display_name: Mount Yasur, Umbra (downloads 4 MB)
    - command: napari-sarcauchy.sample_single_look
      key: single_look
      display_name: Five dates of single-look Sentinel-1 (downloads 2.6 MB)
