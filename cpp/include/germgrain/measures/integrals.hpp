// One realisation against points and diffuse measures together. Nothing is pinned here, so for a
// pinned model the caller makes the origin a point, and takes its value off.
#pragma once

#include "germgrain/measures/shapes.hpp"
#include "germgrain/plan/points_plan.hpp"

namespace germgrain::detail {

/// Adds up the mass of one shape in each ball.
class ShapeQueue final : public BallQueue, private Sink {
 public:
  ShapeQueue(const Process& process, Worker& thread)
      : BallQueue(process.space.coordinates(), thread),
        process_(process),
        scratch_(batch.dim),
        centre_(batch.dim) {}

  double sum(const Shape& shape, int cut, const Block& key) {
    shape_ = &shape;
    sum_ = shape.mass() * process_.everywhere(key, worker);
    for (const auto& source : process_.sources)
      if (source->level >= cut) source->draw(shape.box(), key, *this);
    if (process_.walls)
      process_.walls->for_each(key, wall_, [&](const Wall& wall) {
        if (wall.radius >= process_.smallest_wall(cut)) add_wall(wall);
      });
    return sum_;
  }

 private:
  void deliver(const Box& box) override {
    if (!process_.space.is_flat()) return add(batch);
    process_.space.embed(batch, box, scratch_, *this, worker);
  }

  void add(BallBatch& balls) override {
    for (std::size_t i = 0; i < balls.size; ++i) {
      for (std::size_t k = 0; k < balls.dim; ++k) centre_[k] = balls.anchor[k] + balls.centre(k)[i];
      const double mass = shape_->in_ball(centre_.data(), balls.radius()[i], balls.depth()[i]);
      sum_ += process_.weighted ? mass * balls.weight()[i] : mass;
      worker.spend(200);
    }
  }

  // Near the shape, a wall is a ball of at most 1e8 times its size, which errs by 1e-8 of its mass.
  void add_wall(const Wall& wall) {
    const Box box = shape_->box();
    worker.spend(200);
    if (const int within = wall.side(box)) {
      sum_ += within > 0 ? wall.weight * shape_->mass() : 0;
      return;
    }
    double value = wall.offset, slope = 0, size = 0;
    for (std::size_t k = 0; k < box.dim; ++k) {
      const double middle = (box.low[k] + box.high[k]) / 2;
      value += wall.term(k, middle);
      centre_[k] = 2 * wall.curvature * middle + wall.normal[k];
      slope += centre_[k] * centre_[k];
      size = greater(size, box.high[k] - box.low[k]);
    }
    slope = greater(std::sqrt(slope), 1e-300);
    const double radius = lesser(wall.radius, 1e8 * size), outside = 2 * value / (slope + 1);
    for (std::size_t k = 0; k < box.dim; ++k)
      centre_[k] = (box.low[k] + box.high[k]) / 2 - centre_[k] / slope * (outside + radius);
    sum_ += wall.weight * shape_->in_ball(centre_.data(), radius, 0);
  }

  const Process& process_;
  const Shape* shape_ = nullptr;
  BallBatch scratch_;
  Wall wall_;
  std::vector<double> centre_;
  double sum_ = 0;
};

inline int shape_cut(const Scene& scene, double resolution) {
  return scene.small_balls->cut(
      lesser(2 * resolution, scene.space.separation(scene.space.origin().data(), infinity)));
}

/// Fills a row of each output for each replicate. Under infinitely many small balls the shapes get
/// only the levels from `shape_cut` up.
inline void integrate(const Model& model, const Points& points,
                      const std::vector<const Shape*>& shapes, double resolution, const Seed& seed,
                      const Options& options, double* at_points, double* on_shapes) {
  const Scene scene(model);
  require(!model.walls() || model.space().is_flat(),
          "in hyperbolic space, hyperplanes and horoballs take only Dirac measures");
  PointTree tree = site_tree(scene, points, options);
  const int cut = scene.small_balls ? shape_cut(scene, resolution) : no_cut;
  std::vector<int> cuts = tree.count() > 0 ? site_cuts(scene, tree, options) : std::vector<int>{};
  cuts.resize(scene.small_balls ? tree.count() : 0);
  int finest = cut;
  for (int& each : cuts) finest = (std::min)(finest, each = (std::min)(each, cut));

  std::vector<double> low(tree.dim(), infinity), high(tree.dim(), -infinity);
  const auto hold = [&](const Box& box) {
    require(box.dim == tree.dim(), "measures in ", model.space().name(), " must have ", tree.dim(),
            " coordinates, got ", box.dim);
    for (std::size_t k = 0; k < box.dim; ++k)
      low[k] = lesser(low[k], box.low[k]), high[k] = greater(high[k], box.high[k]);
  };
  if (tree.count() > 0) hold(tree.box(0));
  for (const Shape* shape : shapes) hold(shape->box());
  Process process(model, {tree.dim(), low.data(), high.data()}, finest);
  if (process.small_balls)
    for (int each : cuts) process.small_balls->prepare(each);

  std::optional<PointCounter> counter;
  if (tree.count() > 0)
    counter.emplace(process, std::move(tree), std::move(cuts), options.threads, options.monitor);
  double work = 1;
  for (const Shape* shape : shapes) {
    work += process.work_everywhere();
    for (const auto& source : process.sources) {
      if (source->level < cut) continue;
      work += source->work(shape->box()).total() * shape->effort();
      require(source->resolves(shape->box()),
              "radii must be at least 2^-44 times the coordinates of a measure");
    }
  }
  require_within(
      {(work + (counter ? counter->work() : 0)) * static_cast<double>(options.replicates), 0},
      options.budget);
  const Pass pass{seed, options.replicates, options.threads, options.monitor};
  if (options.replicates == 0) return;
  if (counter) counter->run(pass, Output(at_points));

  const Schedule schedule(1, options.replicates, work);
  in_parallel(schedule.tasks(), options.threads, options.monitor, [&](Worker& worker) {
    ShapeQueue queue(process, worker);
    for (std::int64_t task; worker.next(task);)
      for (std::int64_t r = schedule.first(task); r < schedule.stop(task); ++r)
        for (std::size_t j = 0; j < shapes.size(); ++j)
          on_shapes[static_cast<std::size_t>(r) * shapes.size() + j] =
              queue.sum(*shapes[j], cut, pass.key(r));
  });
}

}  // namespace germgrain::detail
