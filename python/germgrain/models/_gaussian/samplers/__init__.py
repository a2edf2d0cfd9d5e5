"""Ways to draw a Gaussian field. Each serves one kind of sites."""
