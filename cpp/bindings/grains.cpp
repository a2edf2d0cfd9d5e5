#include "call.hpp"
#include "germgrain/grains/images.hpp"
#include "germgrain/grains/sample.hpp"
#include "germgrain/grains/shapes/polytope_overlap.hpp"

namespace germgrain::bindings {
namespace {

namespace convex = detail::convex;
using ShapePointer = std::shared_ptr<grains::Shape>;

std::vector<double> to_vector(const Doubles& values) {
  return {values.data(), values.data() + values.size()};
}

/// Rows of two or three coordinates.
std::vector<grains::Vector> to_vectors(const Doubles& rows) {
  detail::require(rows.ndim() == 2 && rows.shape(1) <= 3, "vectors must be rows of up to 3");
  std::vector<grains::Vector> vectors(static_cast<std::size_t>(rows.shape(0)));
  const auto dim = static_cast<std::size_t>(rows.shape(1));
  for (std::size_t i = 0; i < vectors.size(); ++i)
    std::copy_n(rows.data() + i * dim, dim, vectors[i].data());
  return vectors;
}

template <class Convex>
ShapePointer new_shape() {
  return std::const_pointer_cast<grains::Shape>(grains::make_shape(Convex{}));
}

template <class Sites>
convex::GrainPlan plan(const convex::Population& population, const Sites& sites, const Call& call) {
  const py::gil_scoped_release unlocked;
  return {population, sites, call.watched(false)};
}

/// Allocates the result, unless there is an `out`, only once the budget allows it.
py::array run(const convex::GrainPlan& ready, const Seed& seed, const Call& call,
              const py::dtype& dtype, std::optional<py::array> out) {
  const Options options = call.watched(true);
  output_of(dtype, nullptr);  // This checks the type.
  ready.require_feasible(options, static_cast<std::size_t>(dtype.itemsize()), dtype.kind() == 'f');
  const auto size = static_cast<py::ssize_t>(ready.result_size(options));
  if (!out) out = py::array(dtype, std::vector<py::ssize_t>{size});
  detail::require(
      out->dtype().equal(dtype) && (out->flags() & py::array::c_style) && out->size() == size,
      "out must be a contiguous array of ", size, " entries, got ", out->size());
  const detail::Output output = output_of(dtype, out->mutable_data());
  {
    const py::gil_scoped_release unlocked;
    ready.run(seed, options, output);
  }
  return *out;
}

template <class Sites>
void bind_grains_for(py::module_& module) {
  module.def("sample_grains",
             [](const GrainModel& model, const Sites& sites, const Seed& seed, const Call& call,
                const py::dtype& dtype, std::optional<py::array> out) {
               const convex::PoissonGrains population(model);
               return run(plan(population, sites, call), seed, call, dtype, std::move(out));
             });
  module.def("cost_of_grains",
             [](const GrainModel& model, const Sites& sites, const Call& call, std::size_t item) {
               const convex::PoissonGrains population(model);
               const Cost cost = plan(population, sites, call).cost(call.options.replicates, item);
               return std::pair(cost.balls, cost.bytes);
             });
  module.def("grain_coverage",
             [](const Space& space, const grains::Shape& shape, const grains::Grains& given,
                const Sites& sites, const Call& call, const py::dtype& dtype) {
               const convex::GivenGrains population(space, shape, given, call.options.threads,
                                                    call.watched(false).monitor);
               return run(plan(population, sites, call), {}, call, dtype, std::nullopt);
             });
  module.def("list_grains",
             [](const GrainModel& model, const Sites& sites, const Seed& seed, const Call& call) {
               grains::Grains found;
               {
                 const py::gil_scoped_release unlocked;
                 found = grains::list(model, sites, seed, call.watched(false));
               }
               py::list columns;
               for (auto* column : {&found.centres, &found.rotations, &found.lengths, &found.sizes,
                                    &found.weights})
                 columns.append(to_array(std::move(*column)));
               return columns;
             });
}

/// How many images of each point lie in the grain of the same row, which is centred at 0.
Doubles images_within(const grains::Shape& shape, const Doubles& rotations, const Doubles& lengths,
                      const Doubles& points, const std::vector<double>& periods) {
  const std::vector<grains::Vector> sites = to_vectors(points);
  const std::size_t dim = periods.size(), count = sites.size();
  detail::require((dim == 2 || dim == 3) && std::size_t(lengths.size()) == 4 * count &&
                      std::size_t(rotations.size()) == dim * dim * count,
                  "each point must have a rotation and 4 lengths");
  std::vector<double> found(count);
  for (std::size_t i = 0; i < count; ++i) {
    convex::Drawn drawn{};
    drawn.rotation = grains::to_matrix(rotations.data() + i * dim * dim, dim);
    std::copy_n(lengths.data() + 4 * i, 4, drawn.lengths.data());
    convex::Extents extents;
    convex::Placed grain;
    (dim == 2 ? convex::place<2> : convex::place<3>)(&drawn, 1, shape, {}, &extents, &grain);
    found[i] = convex::images_within(grain, shape, sites[i], periods);
    if (i % 256 == 0) hear_signals();
  }
  return to_array(std::move(found));
}

Doubles polytope_overlap(const grains::Shape& shape, const std::vector<Doubles>& outlines,
                         const Doubles& shifts) {
  std::vector<std::vector<grains::Vector>> polygons;
  for (const Doubles& outline : outlines) polygons.push_back(to_vectors(outline));
  convex::PolytopeOverlap overlap(dynamic_cast<const grains::Polytope&>(shape), polygons);
  std::vector<double> volumes;
  for (const grains::Vector& shift : to_vectors(shifts)) {
    volumes.push_back(overlap(shift));
    if (volumes.size() % 256 == 0) hear_signals();
  }
  return to_array(std::move(volumes));
}

}  // namespace

void bind_grains(py::module_& module) {
  using grains::Orientation;
  py::class_<grains::Shape, ShapePointer>(module, "GrainShape")
      .def_static("ball", &new_shape<grains::Ball>)
      .def_static("ellipsoid", &new_shape<grains::Ellipsoid>)
      .def_static("box", &new_shape<grains::Box>)
      .def_static("capsule", &new_shape<grains::Capsule>)
      .def_static("cylinder", &new_shape<grains::Cylinder>)
      .def_static("polytope",
                  [](const Doubles& vertices, const Doubles& normals, const Doubles& offsets) {
                    std::vector<grains::HalfSpace> faces;
                    for (const grains::Vector& normal : to_vectors(normals))
                      faces.push_back({normal, offsets.at(faces.size())});
                    return ShapePointer(new grains::Polytope(to_vectors(vertices), faces));
                  })
      .def("images_within", &images_within)
      .def("polytope_overlap", &polytope_overlap);
  py::class_<Orientation>(module, "Orientation")
      .def_static("angles", &Orientation::angles)
      .def_static("aligned",
                  [](const Doubles& axis, double concentration) {
                    return Orientation::aligned(to_vectors(axis).at(0), concentration);
                  })
      .def_static("among", [](const Doubles& rows) {
        std::vector<grains::Matrix> rotations;
        for (py::ssize_t i = 0; i + 9 <= rows.size(); i += 9)
          rotations.push_back(grains::to_matrix(rows.data() + i, 3));
        return Orientation::among(std::move(rotations));
      });
  py::class_<grains::Grain>(module, "Grain")
      .def(py::init<ShapePointer, std::vector<grains::Length>>());
  py::class_<grains::Grains>(module, "Grains")
      .def(py::init([](std::size_t dim, const Doubles& centres, const Doubles& rotations,
                       const Doubles& lengths, const Doubles& sizes, const Doubles& weights) {
        return grains::Grains{dim,
                              to_vector(centres),
                              to_vector(rotations),
                              to_vector(lengths),
                              to_vector(sizes),
                              to_vector(weights)};
      }));
  py::class_<GrainModel>(module, "GrainModel")
      .def_static("random",
                  [](const Space& space, const grains::Grain& grain, double intensity,
                     const IntensityMap* map, const Radii& sizes, const Orientation& orientation,
                     const std::optional<Distribution>& weights) -> GrainModel {
                    return map ? RandomGrains(space, grain, *map, sizes, orientation, weights)
                               : RandomGrains(space, grain, intensity, sizes, orientation, weights);
                  })
      .def_static("dead_leaves",
                  [](const Space& space, const grains::Grain& grain, const Radii& sizes,
                     const Orientation& orientation, const Distribution& colours) -> GrainModel {
                    return DeadLeaves(space, grain, sizes, orientation, colours);
                  })
      .def("stretched", [](const GrainModel& model, const Doubles& matrix) {
        return model.stretched(to_vector(matrix));
      });
  bind_grains_for<Grid>(module);
  bind_grains_for<Points>(module);
}

}  // namespace germgrain::bindings
