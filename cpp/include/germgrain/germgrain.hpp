// Exact simulation of fields of random balls and convex grains. Names in germgrain::detail are private.
#pragma once

#include "germgrain/grains/sample.hpp"
#include "germgrain/sample.hpp"
#include "germgrain/spaces/euclidean.hpp"
#include "germgrain/spaces/hyperbolic.hpp"
#include "germgrain/spaces/sphere.hpp"
#include "germgrain/spaces/torus.hpp"
