"""The settings of ship detection."""

from dataclasses import dataclass

from ...core.settings import Settings, setting
from ..image.checking import domain_setting


@dataclass(frozen=True, kw_only=True)
class ShipSettings(Settings):
    sensitivity: float = setting(
        1.0, "Sensitivity", "Higher finds fainter ships, with more false alarms.", limits=(0.3, 2)
    )
    domain: str | None = domain_setting()
    coastline: bool = setting(False, "Coastline", "Take land from the world's coastline too. It needs 1.3 GB.")
    find_land: bool = setting(True, "Find land", "Take land from the image too, islets included.", advanced=True)
    buffer: int = setting(
        2, "Land buffer", "How far given land and the coastline are widened.", limits=(0, 150), unit="px", advanced=True
    )
