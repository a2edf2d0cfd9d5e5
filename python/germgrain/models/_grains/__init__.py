"""Models of convex grains."""
