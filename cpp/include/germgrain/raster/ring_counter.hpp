// An include path of version 0.1.
#pragma once

#include "germgrain/raster/rings/counter.hpp"
