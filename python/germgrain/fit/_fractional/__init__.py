"""The fit of a fractional Brownian or Poisson model to a series or a field."""
