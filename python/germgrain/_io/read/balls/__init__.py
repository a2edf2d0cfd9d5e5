"""Reads lists of balls."""
