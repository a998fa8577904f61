"""Run, preview, replay, sweep, compare and uncertainty: the parts of a dock whose job makes an image."""
