"""Other people's methods, as their authors would use them."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from scipy import special

from napari_sarcauchy.core.arrays import Array


def log_bm3d(intensity: Array, looks: float, noise_scale: float = 1.0) -> Array:
    from bm3d import bm3d

    logarithm = np.log(np.maximum(intensity, 1e-6 * intensity.mean())) - special.digamma(looks) + np.log(looks)
    return np.exp(bm3d(logarithm, noise_scale * np.sqrt(special.polygamma(1, looks))))


def cardano_prox(x: Array, gamma: float, step: float) -> Array:
    """The Cauchy prox as Karakuş and Achim print it."""
    p = gamma**2 + 2 * step - x**2 / 3
    q = x * gamma**2 + 2 * x**3 / 27 - x / 3 * (gamma**2 + 2 * step)
    root = np.sqrt(p**3 / 27 + q**2 / 4)
    return x / 3 + np.cbrt(q / 2 + root) + np.cbrt(q / 2 - root)


def onnx_network(weights: Path, features: Array) -> Callable[[], Array]:
    """Return a call of the despeckler's U-Net in ONNX Runtime, on [row, column, channel] with no conditions."""
    import onnxruntime
    from onnx import TensorProto, helper, numpy_helper

    nodes, constants = [], [numpy_helper.from_array(np.array([1, 1, 2, 2], "f"), "twice")]

    def node(kind: str, *inputs: str, **attributes: Any) -> str:
        nodes.append(helper.make_node(kind, inputs, [name := f"n{len(nodes)}"], **attributes))
        return name

    def layers(image: str, *numbers: int) -> str:
        with np.load(weights) as stored:
            for number in numbers:
                arrays = stored[f"weight_{number}"].transpose(3, 2, 0, 1), stored[f"bias_{number}"][0]
                names = f"w{number}", f"b{number}"
                constants.extend(numpy_helper.from_array(a.astype("f"), n) for a, n in zip(arrays, names, strict=True))
                image = node("Conv", image, *names, pads=[1] * 4)
                image = image if number == len(stored) // 2 - 1 else node("Relu", image)
        return image

    halved = partial(node, "AveragePool", kernel_shape=[2, 2], strides=[2, 2])
    fine = layers("features", 0, 1)
    middle = layers(halved(fine), 2, 3)
    middle = node("Add", middle, node("Resize", layers(halved(middle), 4, 5, 6), "", "twice"))
    last = layers(node("Add", fine, node("Resize", layers(middle, 7, 8), "", "twice")), 9, 10)
    given = np.ascontiguousarray(features.transpose(2, 0, 1)[None])
    ends = (
        [helper.make_tensor_value_info(n, TensorProto.FLOAT, s)] for n, s in (("features", given.shape), (last, None))
    )
    graph = helper.make_graph(nodes, "refinement", *ends, constants)
    model = helper.make_model(graph, opset_imports=[helper.make_opsetid("", 17)], ir_version=9)
    session = onnxruntime.InferenceSession(model.SerializeToString(), providers=["CPUExecutionProvider"])
    return lambda: session.run(None, {"features": given})[0][0]
