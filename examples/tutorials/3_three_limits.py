"""
From random balls to their three limits
=======================================

Throw balls whose radii have a heavy tail, and look from ever further away. What you see depends on
how many *large* balls stay in view: many give a Gaussian field, a few a Poisson one, and hardly any
a stable one. We watch all three appear on a line, where a ball is an interval.

The pictures need the ``plot`` extra: in a clone, ``pip install ".[plot]"``.
"""

# %%
# The balls
# ---------
# Radii start at 1 and have the density r to the power -beta - 1. With beta = 1.5 their mean is
# finite, and their variance is not. The field X counts the balls over each point.

import numpy as np
from scipy import stats

import germgrain as gg

line, beta = gg.Euclidean(1), 1.5
balls = gg.RandomBalls(line, gg.PowerLaw(beta, r_min=1), intensity=2)
grid = gg.Grid(4000, spacing=0.25)
gg.plot.paths(balls.sample(grid, seed=1), grid).set(xlabel="x", ylabel="X(x)")

# %%
# Zoom out
# --------
# Looking from afar shrinks every radius by a factor rho. To keep something in view we also throw
# more balls: the intensity is rho to a negative power. The number of balls larger than the window
# is then about E = intensity times rho to the power beta, and E decides the limit.

powers = {"gaussian": 2.2, "poisson": 1.5, "stable": 1.1}
regimes = {
    name: gg.limits.regime(line, beta, lambda rho, p=p: rho**-p) for name, p in powers.items()
}
for name, power in powers.items():
    print(f"intensity rho^-{power}: E = rho^{beta - power:.1f}, the {regimes[name].name} limit")

# %%
# What we look at
# ---------------
# The limits are too rough to have values at points. So we integrate the field over the window from
# 0 to 1, take off the mean, and divide by the factor that the theorem gives.

window, rho = gg.measures.UniformBox(0, 1), 0.002
values = {}
for name, power in powers.items():
    model = balls.rescaled(rho, intensity=0.015 * rho**-power)
    integrals = model.integrate(window, seed=1, size=4000)
    values[name] = (integrals - model.mean()) / regimes[name].normalisation(rho)
    print(f"{name:8}  skewness {stats.skew(values[name]):5.2f}")

# %%
# The three laws
# --------------
# On normal probability paper a Gaussian law is a straight line. The Poisson limit bends, since a
# single large ball shows. In the stable limit, rare balls make a tail without a variance.

ax = None
for name, sample in values.items():
    (normal, ordered), _ = stats.probplot(sample / stats.iqr(sample))
    ax = gg.plot.paths(ordered, normal, ax=ax, label=name)
ax.set(xlabel="normal quantile", ylabel="quantile, over the interquartile range", ylim=(-4, 15))
ax.legend()

# %%
# Check the theorems
# ------------------
# A check samples the balls at several scales. It compares each statistic with its exact value at
# that scale, and shows that value approaching the limit. The stable limit is a conjecture for
# these radii, and its report says so.

for check in gg.limits.gaussian_regime, gg.limits.poisson_regime, gg.limits.stable_regime:
    report = check(line, beta, seed=1)
    print(report.summary())
    report.plot()

# %%
# Use the limits
# --------------
# The Gaussian and Poisson limits are models too, and share one covariance. Integrated from 0 to t,
# the Gaussian one is fractional Brownian motion with H = (3 - beta) / 2, so that doubling t
# multiplies the variance by 2 to the power 2H.

limit, double = gg.GeneralisedGaussian(line, beta), gg.measures.UniformBox(0, 2)
growth = 4 * limit.covariance(double, double) / limit.covariance(window, window)  # boxes of mass 1
print(f"H = {np.log2(growth) / 2:.3f}")

# %%
# From the shell
# --------------
# .. code-block:: sh
#
#    germgrain verify --only regime-zoom-out --tables
