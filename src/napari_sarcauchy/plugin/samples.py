"""The entries of File > Open Sample."""

from collections.abc import Sequence
from dataclasses import replace

from ..io.access.download import Download, fetched
from ..sar.image.scene import Scene
from ..sar.simulation import samples
from .dialogs import patiently
from .layers.images import quick_look_layer, twin_layers
from .layers.kinds import band_layers
from .layers.metadata import OPENED, SCENE, TOUR, LayerData
from .layers.opening import layers_of
from .layers.stacks import stack_layer
from .layers.wake_overlays import simulation_layers
from .view import current_viewer, watch_current_viewer

_COPERNICUS = "Contains modified Copernicus Sentinel data."
_FLOODS = Download(
    "cloudtostreet/Sen1Floods11/b9e460dabe70230111a3c3d36cd0c5ce03606ee9/sample/S1/Spain_7370579_S1Hand.tif",
    "6c24bf791372da5e93450195eac8d676a7ef917884dfb479dafe4a565543b19a",
)
_VOLCANO = Download(
    "GeoTIFF/test-data/8506204783ff26a6c49ed1f721e7e1635b2e43ee/files/umbra_mount_yasur.tiff",
    "598318ee21da4bb10c03b2e1eab188c3e1fdd47414c302a722f398e2742833f0",
)
_DATES = [
    Download(
        f"Drew-1771/SAR2SAR/90dbb7eacfb55fe32e2312da4baa1978b5520325/src/test_data/s1_test_data/lely_{date}.npy",
        checksum,
    )
    for date, checksum in enumerate(
        (
            "c412e68a858b2e8ed25d2bc8656bf2da6bd4f461c941c2a21c732306b1f3c32c",
            "86117d877c4ee9ba478cf46b5276c9e1b2bc0a9e54094c41b4c4bd69c7e18f48",
            "3a374568e7dd6b078e79fbe0f26435377f4bc03eeed6356f0fe4e70558e1f5d2",
            "e5611adb3d6ada51681869c7d64a5a6c71b0ce02d2e1bd6d55fa196bd2e27603",
            "9efe7c55a1d770928b162234ac3f7131f63009b180ba29bec35e35be058e79c0",
        ),
        1,
    )
]


def urban() -> list[LayerData]:
    layers = twin_layers(*_in_metres(*samples.urban()))
    return _toured(layers, "Despeckle", "Press Run. The grain goes, while the streets and bright points stay sharp.")


def speckled_sea() -> list[LayerData]:
    layers = twin_layers(*patiently(samples.speckled_sea, "Simulating"))
    return _toured(layers, "Despeckle", "Press Run, and watch the waves come out of the speckle.")


def ship_wake() -> list[LayerData]:
    layers = simulation_layers(patiently(samples.ship_wake, "Simulating"), show_truth=False)
    return _toured(layers, "Detect wakes", "Press Run. The ship truly heads 30° at 11 m/s; see what its wake tells.")


def point_targets() -> list[LayerData]:
    history = samples.point_targets()
    layers = [patiently(lambda: quick_look_layer(history, history.name), "Forming the image")]
    return _toured(layers, "Form image", "Press Run. The sidelobes fade, and leave an F of points and a close pair.")


def low_resolution() -> list[LayerData]:
    layers = twin_layers(*_in_metres(*patiently(samples.low_resolution, "Simulating")))
    return _toured(layers, "Super-resolve", "Press Run, and watch the edges of the blocks sharpen.")


def flooded_town() -> list[LayerData]:
    layers = [stack_layer(patiently(samples.flooded_town, "Simulating"))]
    return _toured(layers, "Time series", "Press Run, then Find changes. The fourth date has a flood.")


def quad_town() -> list[LayerData]:
    layers = band_layers(patiently(samples.quad_town, "Simulating"))
    return _toured(layers, "Colour", "Press Run. Walls are red, overgrown fields green, and bare ones blue.")


def _in_metres(observed: Scene, truth: Scene) -> tuple[Scene, Scene]:
    """napari warns if layers in pixels lie beside others in metres, as the rest of the samples are."""
    factor = truth.shape[0] / observed.shape[0]
    return replace(observed, spacing=(factor, factor)), replace(truth, spacing=(1.0, 1.0))


def _toured(layers: list[LayerData], job: str, hint: str) -> list[LayerData]:
    """napari does not tell a sample which viewer it is for. It is nearly always the one in front."""
    if (viewer := current_viewer()) is not None:
        from .workbench.bench import bench_of  # it needs Qt, which a sample does not

        bench_of(viewer)
    layers[-1][1].setdefault("metadata", {})[TOUR] = job, hint, len(layers)
    return layers


def floods() -> list[LayerData]:
    return _downloaded([_FLOODS], f"{_COPERNICUS} From Sen1Floods11, by Cloud to Street.")


def volcano() -> list[LayerData]:
    return _downloaded([_VOLCANO], "Image by Umbra Lab, under CC BY 4.0.")


def single_look() -> list[LayerData]:
    return _downloaded(_DATES, f"{_COPERNICUS} From the test data of SAR2SAR.")


def _downloaded(downloads: Sequence[Download], credit: str) -> list[LayerData]:
    """The credit is shown under the layer's name in a dock, and is saved with every result."""
    status = ["Downloading"]

    def tell(done: int, total: int) -> None:
        status[0] = f"{credit}\nDownloading: {done / 1e6:.1f} of {total / 1e6:.1f} MB"

    watch_current_viewer()
    layers = patiently(lambda: layers_of([fetched(each, tell) for each in downloads]), lambda: status[0])
    for _, arguments, _ in layers:
        scene = arguments["metadata"][SCENE]
        arguments["metadata"][SCENE] = replace(scene, notes=(*scene.notes, credit))
        del arguments["metadata"][OPENED]  # a project keeps its values, since the cache may be emptied
    return _toured(layers, "Despeckle", "Press Run. This image is real, so it has no truth to be scored against.")
