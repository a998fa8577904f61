"""The settings of the views of a complex image."""

from dataclasses import dataclass

from ...core.settings import Settings, setting

PHASE, SPECTRUM, APERTURES, APERTURE_COLOUR, SUB_BAND = VIEWS = (
    "phase",
    "spectrum",
    "sub-apertures",
    "sub-aperture colour",
    "sub-band",
)
_WHOLE = -0.5, 0.5


@dataclass(frozen=True, kw_only=True)
class ComplexViewSettings(Settings):
    SELECTOR = "view"

    view: str = setting(
        PHASE,
        "View",
        "Phase is hue, with amplitude as brightness. Sub-apertures are the looks from several directions, as a stack "
        "or as red, green and blue. A sub-band is the image of a box on the spectrum.",
        choices=VIEWS,
    )
    parts: int = setting(
        5, "Parts", "How many sub-apertures. Each half overlaps the next.", limits=(2, 16), methods=(APERTURES,)
    )
    azimuth: str | None = setting(
        None,
        "Azimuth",
        "The direction of flight in the image. Auto takes the file's word, or else down.",
        choices=("down", "across"),
        methods=(APERTURES, APERTURE_COLOUR),
    )
    down: tuple[float, float] | None = setting(
        None,
        "Down",
        "The lowest and the highest frequency down the columns, in cycles a pixel from the band's centre.",
        empty="all",
        limits=_WHOLE,
        pair=True,
        methods=(SUB_BAND,),
    )
    across: tuple[float, float] | None = setting(
        None, "Across", "Likewise along the rows.", empty="all", limits=_WHOLE, pair=True, methods=(SUB_BAND,)
    )

    @property
    def box(self) -> list[tuple[float, float]]:
        return [self.down or _WHOLE, self.across or _WHOLE]

    def __post_init__(self) -> None:
        super().__post_init__()
        for name, (low, high) in zip(("down", "across"), self.box, strict=True):
            if high - low < 0.02:
                raise ValueError(f"{name} must rise by 0.02 or more, and it runs from {low:g} to {high:g}.")
