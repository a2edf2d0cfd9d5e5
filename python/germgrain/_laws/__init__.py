"""Laws of radii and weights: what the engine draws from, and integrals against them."""
