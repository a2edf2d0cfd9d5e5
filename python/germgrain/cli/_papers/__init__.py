"""The figures and tables of two papers, from fresh samples."""
