"""The effects that are taken out of the data before the fit."""
