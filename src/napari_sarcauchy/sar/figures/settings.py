"""The settings of a figure."""

from dataclasses import dataclass

from ...core.settings import Settings, setting


@dataclass(frozen=True, kw_only=True)
class FigureSettings(Settings):
    title: str | None = setting(None, "Title", "Above the figure. Auto is the image's name and date.", kind=str)
    credit: str | None = setting(
        None, "Credit", "Under the figure. Auto is the data's own, where it is known.", kind=str
    )
    width: float = setting(
        160.0, "Width", "Of the whole figure. Text keeps its size in points.", limits=(60, 1200), unit="mm"
    )
    height: float | None = setting(
        None, "Height", "Auto suits the map's shape.", limits=(40, 1200), unit="mm", advanced=True
    )
    dpi: int | None = setting(
        None,
        "Resolution",
        "Auto is 300, or 110 for an animation.",
        kind=int,
        limits=(50, 1200),
        unit="dpi",
        advanced=True,
    )
    limits: tuple[float, float] | None = setting(
        None,
        "Limits",
        "The two ends of the colour bar, in dB or in a plain band's unit. Auto is as the layer is shown.",
        limits=(-1e30, 1e30),
        pair=True,
        advanced=True,
    )
    north_up: bool = setting(True, "North up", "Turn a georeferenced image so that north is up.", advanced=True)
    graticule: bool = setting(True, "Graticule", "Draw lines of longitude and latitude.", advanced=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.limits and self.limits[0] >= self.limits[1]:
            raise ValueError(f"The limits must rise, and they are {self.limits[0]:g} and {self.limits[1]:g}.")
