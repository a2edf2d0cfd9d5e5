"""Thin layers over numpy and scipy that the mathematics shares."""
