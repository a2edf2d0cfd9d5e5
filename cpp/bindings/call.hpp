#pragma once

#include "bindings.hpp"
#include "germgrain/raster/request.hpp"

namespace germgrain::bindings {

/// The options of one call. Its monitor hears Ctrl-C and reports progress.
struct Call {
  Call(std::int64_t replicates, int threads, double balls, double bytes, py::object report)
      : progress(std::move(report)), options{replicates, threads, {balls, bytes}} {}

  Options watched(bool reports) const {
    Options result = options;
    result.monitor = [this, reports](double done) {
      const py::gil_scoped_acquire locked;
      hear_signals();
      if (reports && !progress.is_none()) progress(done);
    };
    return result;
  }

  py::object progress;
  Options options;
};

/// The engine's view of an array of this dtype. Throws TypeError if it cannot write the type.
detail::Output output_of(const py::dtype& dtype, void* data);

}  // namespace germgrain::bindings
