"""
Balls of one radius
===================

All these balls have the same size. Area grows exponentially with the distance from the centre, so
most of them crowd at the rim.
"""

import germgrain as gg

plane, disc = gg.Hyperbolic(2), gg.DiscGrid(600, radius=5)
model = gg.RandomBalls(plane, radii=0.6, intensity=0.7)
for radius in range(1, 6):
    count = len(model.balls(gg.DiscGrid(600, radius), seed=1).radii)
    print(f"{count} balls reach the disc of radius {radius}")
gg.plot.disc(model.sample(disc, seed=1), disc, cmap="magma")
