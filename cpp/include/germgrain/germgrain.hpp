// Exact simulation of germ-grain fields. Names in germgrain::detail are private.
#pragma once

#include "germgrain/grains/sample.hpp"
#include "germgrain/sample.hpp"
#include "germgrain/spaces/euclidean.hpp"
#include "germgrain/spaces/hyperbolic.hpp"
#include "germgrain/spaces/sphere.hpp"
#include "germgrain/spaces/torus.hpp"
