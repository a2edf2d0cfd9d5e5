"""One file for each shape: its lengths, its measures and its covariogram."""
