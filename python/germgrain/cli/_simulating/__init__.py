"""The parts of `germgrain simulate` that serve every model."""
