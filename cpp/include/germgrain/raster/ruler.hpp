// An include path of version 0.1.
#pragma once

#include "germgrain/raster/grid/tile_axis.hpp"
