"""The result of `predict`."""

from typing import NamedTuple

import numpy as np

from germgrain._support.checks import Array
from germgrain._support.display import html_table


class Prediction(NamedTuple):
    """The law of a Gaussian field at each site, as `GaussianModel.predict` returns it.

    Attributes
    ----------
    mean : ndarray
        The best estimate of the field, with the shape of a sample.
    variance : ndarray
        The mean square of that estimate's error.

    Examples
    --------
    >>> import germgrain as gg
    >>> gg.FractionalBrownian(gg.Euclidean(1), 0.5).predict([1, 4]).variance.tolist()
    [1.0, 4.0]
    """

    mean: Array
    variance: Array

    def _repr_html_(self) -> str:
        rows = [
            [name, f"{part.min():.4g}", f"{part.max():.4g}"]
            for name, part in self._asdict().items()
            if np.ma.count(part)
        ]
        return html_table(f"Prediction of shape {self.mean.shape}", ["", "least", "most"], rows)
