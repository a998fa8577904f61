"""Saving a viewer's whole state as a project, and opening one."""

from .commands import ask_to_open, ask_to_save, open_command, open_dropped, save_command
from .opening import open_project
from .saving import save_project

__all__ = ["ask_to_open", "ask_to_save", "open_command", "open_dropped", "open_project", "save_command", "save_project"]
