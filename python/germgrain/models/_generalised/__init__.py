"""Fields that are defined by their integrals, and stable fields."""
