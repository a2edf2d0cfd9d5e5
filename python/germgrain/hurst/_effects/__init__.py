"""What measuring does to a power law: finding it, fitting it beside H, and saying so."""

EFFECTS = ("noise", "averaging", "short-memory", "spikes", "lines")
"""The names that `allow` takes."""
