"""Where the wheel keeps the C++ library."""

from pathlib import Path

from germgrain import _core


def get_include() -> str:
    """Where the installed package keeps the C++ headers.

    Returns
    -------
    str
        The directory to put on the include path for `<germgrain/germgrain.hpp>`.

    Examples
    --------
    >>> import germgrain as gg
    >>> gg.get_include().endswith("include")
    True
    """
    return str(Path(_core.__file__).parent / "include")


def get_cmake_dir() -> str:
    """Where the installed package keeps its CMake configuration.

    Returns
    -------
    str
        The directory to give CMake as `germgrain_DIR`, for `find_package(germgrain)`.

    Examples
    --------
    >>> import germgrain as gg
    >>> gg.get_cmake_dir().endswith("germgrain")
    True
    """
    return str(Path(_core.__file__).parent / "share" / "cmake" / "germgrain")
