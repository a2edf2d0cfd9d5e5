"""Reads users' files, one module a format."""
