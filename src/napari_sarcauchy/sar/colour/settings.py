"""The settings of a colour picture."""

from dataclasses import dataclass

from ...core.settings import Settings, setting
from ..image.checking import domain_setting


@dataclass(frozen=True, kw_only=True)
class ColourSettings(Settings):
    scheme: str | None = setting(
        None,
        "Scheme",
        "Dual has water blue, vegetation green and towns orange. Pauli and Freeman-Durden need complex quad "
        "polarisation. Dates shows change as colour. Layers takes any three images. "
        "Auto goes by what is given.",
        choices=("dual", "pauli", "freeman-durden", "dates", "layers"),
    )
    window: int | None = setting(
        None,
        "Window",
        "The side over which speckle is averaged, an odd number. Auto is 1 for a despeckled image.",
        kind=int,
        limits=(1, 31),
        odd=True,
        unit="px",
        advanced=True,
    )
    domain: str | None = domain_setting()
