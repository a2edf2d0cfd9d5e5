// A request made ready: its cost is known, and it can be run for any seed.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "germgrain/process/given_balls.hpp"
#include "germgrain/raster/points/counter.hpp"

namespace germgrain::detail {

/// What is to be counted: a model, or the user's own balls. It borrows its arguments.
struct Scene {
  const Space& space;
  const Model* model = nullptr;
  const BallsView* balls = nullptr;
  std::optional<SmallBalls> small_balls;

  explicit Scene(const Model& law) : space(law.space()), model(&law) {
    if (law.has_small_balls() && law.intensity() > 0) small_balls.emplace(law);
  }
  Scene(const Space& where, const BallsView& given) : space(where), balls(&given) {}

  const Stretch* stretch() const { return model ? model->stretch() : nullptr; }
  bool is_pinned() const { return model && model->is_pinned() && model->intensity() > 0; }
  bool is_weighted() const {
    return model ? model->weights() != nullptr : balls->weights != nullptr;
  }
};

/// The rows of matrix * point.
inline std::vector<double> mapped_rows(const Stretch& stretch, const Points& points) {
  std::vector<double> rows(points.count() * points.dim());
  for (std::size_t i = 0; i < points.count(); ++i)
    for (std::size_t k = 0; k < points.dim(); ++k) {
      const double image = rows[i * points.dim() + k] = stretch.map(k, points[i]);
      if (!(std::abs(image) <= largest_length)) require_coordinate("matrix * sites", image);
    }
  return rows;
}

class Plan {
 public:
  Plan(const Scene& scene, double sites, const Options& options)
      : sites_(sites),
        threads_(team_size(options.threads)),
        weighted_(scene.is_weighted()),
        signed_(scene.model && scene.model->is_signed()) {
    if (sites > 0x1p62)
      throw BudgetError(text("this request has ", sites, " sites, past the limit of 2^62"));
  }

  /// Lays the scene out for sites within `bounds`, whose cuts are all listed, in any order.
  Process& lay_out(const Scene& scene, const Box& bounds, const std::vector<int>& cuts,
                   const Options& options) {
    origin_ = scene.space.origin();
    finest_ = cuts.empty() ? 0 : *std::min_element(cuts.begin(), cuts.end());
    if (scene.model) {
      process_ = std::make_unique<Process>(*scene.model, bounds, finest_);
    } else {
      auto balls =
          std::make_unique<GivenBalls>(scene.space, *scene.balls, threads_, options.monitor);
      process_ = std::make_unique<Process>(scene.space, std::move(balls), weighted_);
      index_bytes_ = scene.balls->centres.size() * (24 + 20 * static_cast<double>(bounds.dim));
    }
    if (process_->small_balls)
      for (int cut : cuts)
        process_->small_balls->prepare(cut,
                                       static_cast<double>(cuts.size()) < sites_ / 64 ? sites_ : 0);
    if (cuts.empty()) finest_ = no_cut;
    return *process_;
  }

  void count_with(std::unique_ptr<Counter> counter) { counter_ = std::move(counter); }

  /// Row 0 of `rows` is the origin. Each further row is a site so near it that it needs a finer
  /// cut than its neighbours; its value replaces the one at `places[row - 1]`.
  void pin(const std::vector<double>& rows, const std::vector<int>& cuts,
           std::vector<std::size_t> places, const Options& options) {
    const Stretch* stretch = process_->stretch();
    const std::vector<double> images =
        stretch ? mapped_rows(*stretch, {rows, origin_.size()}) : rows;
    PointTree tree(Points(images, origin_.size()), sites_per_leaf, 1, options.monitor);
    std::vector<int> sorted(cuts.size());
    for (std::size_t i = 0; i < cuts.size(); ++i) sorted[i] = cuts[tree.row(i)];
    pin_counter_ = std::make_unique<PointCounter>(*process_, std::move(tree), std::move(sorted), 1,
                                                  options.monitor, rows);
    places_ = std::move(places);
  }

  /// For a pinned scene whose sites all have their own cuts. It takes the origin's off their end.
  void pin_alone(const Scene& scene, std::vector<int>& cuts, const Options& options) {
    if (!scene.is_pinned()) return;
    if (cuts.empty()) return pin(origin_, {}, {}, options);
    pin(origin_, {cuts.back()}, {}, options);
    cuts.pop_back();
  }

  Cost cost(std::int64_t replicates, std::size_t item_size) const {
    require(replicates >= 0, "replicates must not be negative, got ", replicates);
    if (!counter_ || replicates == 0) return {};
    const auto copies = static_cast<double>(replicates);
    Cost cost{copies * counter_->work(), copies * sites_ * static_cast<double>(item_size)};
    cost.bytes += counter_->bytes(threads_) + index_bytes_;
    if (pin_counter_) {
      cost.balls += copies * pin_counter_->work();
      cost.bytes += copies * 8 * static_cast<double>(places_.size() + 2);
    }
    return cost;
  }

  /// Throws unless results of type T can be made within the budget.
  template <class T>
  void require_feasible(const Options& options) const {
    require(!weighted_ || std::is_floating_point_v<T>,
            "dtype must be floating point for a sum of weights, got an integer or bool type");
    require(!signed_ || std::is_signed_v<T>,
            "dtype must be signed for a pinned field, got an unsigned or bool type");
    require_within(cost(options.replicates, sizeof(T)), options.budget);
    if (counter_)
      process_->require_countable({origin_.size(), origin_.data(), origin_.data()}, finest_);
  }

  template <class T>
  void run(const Seed& seed, const Options& options, T* out) const {
    require_feasible<T>(options);
    if (!counter_ || options.replicates == 0) return;
    require(out != nullptr, "out must have room for the result, got a null pointer");
    count({seed, options.replicates, threads_, options.monitor}, Output(out));
  }

  std::size_t result_size(const Options& options) const {
    return static_cast<std::size_t>(sites_) * static_cast<std::size_t>(options.replicates);
  }

 private:
  void count(Pass pass, const Output& out) const {
    if (!pin_counter_) return counter_->run(pass, out);
    const std::size_t replicates = static_cast<std::size_t>(pass.replicates),
                      row = places_.size() + 1;
    std::vector<double> nearby(replicates * row), pins(replicates);
    const Monitor no_progress = [&](double) {
      if (pass.monitor) pass.monitor(0);
    };
    pin_counter_->run({pass.seed, pass.replicates, pass.threads, no_progress},
                      Output(nearby.data()));
    for (std::size_t r = 0; r < replicates; ++r) pins[r] = nearby[r * row];
    pass.pins = pins.data();
    counter_->run(pass, out);
    for (std::size_t r = 0; r < replicates; ++r) {
      for (std::size_t i = 0; i < places_.size(); ++i) {
        out.store_one(nearby[r * row + i + 1] - pins[r], weighted_,
                      r * static_cast<std::size_t>(sites_) + places_[i]);
      }
    }
  }

  double sites_, index_bytes_ = 0;
  int threads_, finest_ = 0;
  bool weighted_, signed_;
  std::vector<double> origin_;
  std::unique_ptr<Process> process_;
  std::unique_ptr<Counter> counter_, pin_counter_;
  std::vector<std::size_t> places_;
};

}  // namespace germgrain::detail
