import numpy as np
from scipy import signal

from napari_sarcauchy.core.classifier import trained_classifier


def test_it_is_the_network_that_scipys_correlation_gives(tmp_path, random):
    shapes = {
        f"{view}_{number}": (3, 3, *sizes)
        for view in (0, 1)
        for number, sizes in enumerate([(4, 16), (16, 32), (32, 16)])
    }
    shapes |= {"dense_0": (2 * 3 * 3 * 16, 20), "dense_1": (20, 3)}
    weights = {name: random.normal(0, 0.1, shape) for name, shape in shapes.items()}
    biases = {name: random.normal(0, 0.1, shape[-1]) for name, shape in shapes.items()}
    stored = {f"weight_{name}": each for name, each in weights.items()} | {
        f"bias_{name}": each for name, each in biases.items()
    }
    np.savez(tmp_path / "a.npz", **stored)
    patches = random.normal(size=(19, 2, 22, 22, 4))

    def seen(image, view):
        for number in range(3):
            taps = np.moveaxis(weights[f"{view}_{number}"], 3, 0)
            image = np.maximum(
                np.dstack([signal.correlate(image, each, "valid") for each in taps]) + biases[f"{view}_{number}"], 0
            )
            if number != 1:
                image = image.reshape(len(image) // 2, 2, len(image) // 2, 2, -1).max((1, 3))
        return image.ravel()

    joined = np.array([np.concatenate([seen(patch[view], view) for view in (0, 1)]) for patch in patches])
    expected = np.maximum(joined @ weights["dense_0"] + biases["dense_0"], 0) @ weights["dense_1"] + biases["dense_1"]
    np.testing.assert_allclose(trained_classifier(tmp_path / "a.npz")(patches), expected, atol=1e-3)
