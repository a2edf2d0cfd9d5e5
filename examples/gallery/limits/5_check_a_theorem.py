"""
Check a theorem
===============

As caps on a sphere grow and multiply, their count tends to a Gaussian field. The check samples the
caps at three scales, and compares them with the exact prediction at each, and with the limit.
``germgrain verify`` runs all such checks.
"""

import germgrain as gg

report = gg.limits.sphere_limit(gg.Sphere(2), hurst=0.25, seed=1)
print(report)
report.plot()
