"""A scene as a small grey picture, for notebooks and figures."""

import base64
import html
import io

import numpy as np

from ...core.arrays import Array
from .radiometry import PLAIN, to_intensity
from .scene import Scene

_SIDE = 512  # pixels, at most
_BLACK, _WHITE = 0.01, 0.995  # shares of the pixels


def shown_values(scene: Scene, side: int = _SIDE) -> Array:
    """Return the first plane as amplitude, thinned to at most ``side`` pixels each way."""
    stride = -(-max(scene.shape[-2:]) // side)
    values = scene[(*[0] * (scene.ndim - 2), slice(None, None, stride), slice(None, None, stride))]
    return values.astype(float) if scene.domain == PLAIN else np.sqrt(np.maximum(to_intensity(values, scene.domain), 0))


def limits_of(values: Array) -> tuple[float, float]:
    """Return black and white. A few bright targets saturate, unless they are all that there is."""
    known = values[np.isfinite(values)]
    low, high = np.quantile(known, [_BLACK, _WHITE]).tolist() if known.size else (0, 1)
    return (low, high) if high > low else (float(known.min()), max(float(known.max()), float(known.min()) + 1e-30))


def png_of(scene: Scene) -> bytes:
    """No-data is transparent."""
    from PIL import Image

    values = shown_values(scene)
    low, high = limits_of(values)
    grey = np.clip((np.nan_to_num(values) - low) / ((high - low) or 1), 0, 1)
    Image.fromarray(np.rint(255 * np.dstack([grey, np.isfinite(values)])).astype(np.uint8)).save(
        file := io.BytesIO(), "png"
    )
    return file.getvalue()


def html_of(scene: Scene) -> str:
    caption = f"{'×'.join(map(str, scene.shape))}, {scene.summary()}"
    picture = base64.b64encode(png_of(scene)).decode()
    return (
        f'<figure><img src="data:image/png;base64,{picture}">'
        f"<figcaption><b>{html.escape(scene.name)}</b>: {html.escape(caption)}</figcaption></figure>"
    )
