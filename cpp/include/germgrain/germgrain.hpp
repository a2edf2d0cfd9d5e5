// Exact simulation of random-ball fields. Names in germgrain::detail are private.
#pragma once

#include "germgrain/sample.hpp"
#include "germgrain/spaces/euclidean.hpp"
#include "germgrain/spaces/hyperbolic.hpp"
#include "germgrain/spaces/sphere.hpp"
#include "germgrain/spaces/torus.hpp"
