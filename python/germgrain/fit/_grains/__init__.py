"""The fit of a Boolean model to a two-phase image."""
