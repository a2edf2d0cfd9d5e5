"""Where the wheel keeps the C++ library."""

from pathlib import Path

from germgrain import _core


def get_include() -> str:
    """The directory to put on the include path for `<germgrain/germgrain.hpp>`."""
    return str(Path(_core.__file__).parent / "include")


def get_cmake_dir() -> str:
    """The directory to give CMake as `germgrain_DIR`, for `find_package(germgrain)`."""
    return str(Path(_core.__file__).parent / "share" / "cmake" / "germgrain")
