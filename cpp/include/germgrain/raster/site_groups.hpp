// An include path of version 0.1.
#pragma once

#include "germgrain/raster/points/site_groups.hpp"
