"""AIS reports, from tables and from NMEA logs."""

from .reports import read_reports

__all__ = ["read_reports"]
