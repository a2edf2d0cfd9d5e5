"""Gaussian fields, and the samplers that draw them."""
