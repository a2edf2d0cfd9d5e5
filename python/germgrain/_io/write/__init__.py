"""The formats that `save` writes and `load` reads back, one module each."""
