"""
One covariance, two fields
==========================

A fractional Poisson field and its Gaussian limit have the same covariance, and so the same H. The
tails of their differences tell them apart.
"""

import matplotlib.pyplot as plt

import germgrain as gg

poisson = gg.FractionalPoisson(gg.Euclidean(2), hurst=0.35, intensity=3)
grid = gg.Grid((512, 512), 1 / 512)
figure, axes = plt.subplots(1, 2, figsize=(10, 4), layout="constrained")
for ax, model in zip(axes, (poisson, poisson.gaussian_limit()), strict=True):
    field, name = model.sample(grid, seed=1), type(model).__name__
    gg.plot.field(field, grid, ax=ax).set_title(name)
    hurst = gg.hurst.estimate(field, kind="field").hurst
    print(f"{name}: H = {hurst:.3f}\n{gg.hurst.poisson_test(field, kind='field')}")
