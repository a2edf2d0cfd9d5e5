"""Fields that count Poisson balls. The C++ engine samples them."""
