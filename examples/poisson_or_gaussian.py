"""Two fields with one covariance, and a test that tells them apart."""

import matplotlib.pyplot as plt

import germgrain as gg

poisson = gg.FractionalPoisson(gg.Euclidean(2), hurst=0.35, intensity=3)
grid = gg.Grid((512, 512), 1 / 512)
figure, axes = plt.subplots(1, 2, figsize=(10, 4), layout="constrained")
for ax, model in zip(axes, (poisson, poisson.gaussian_limit()), strict=True):
    field = model.sample(grid, seed=1)
    gg.plot.field(field, grid, ax=ax).set_title(type(model).__name__)
    print(
        gg.hurst.estimate(field, kind="field"), gg.hurst.poisson_test(field, kind="field"), sep="\n"
    )
figure.savefig("poisson_or_gaussian.png")
