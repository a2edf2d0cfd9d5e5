#include "check.hpp"

using namespace germgrain::detail;

// The vectors published with Random123.
TEST(threefry_known_answers) {
  const auto gives = [](Block key, Block counter, Block expected) {
    const Block found = threefry(key, counter.first, counter.second);
    return found.first == expected.first && found.second == expected.second;
  };
  const Block ones{~0ull, ~0ull};
  CHECK(gives({}, {}, {0xc2b6e3a8c2c69865, 0x6f81ed42f350084d}));
  CHECK(gives(ones, ones, {0xe02cb7c4d95d277a, 0xd06633d0893b8b68}));
  CHECK(gives({0xa4093822299f31d0, 0x082efa98ec4e6c89}, {0x243f6a8885a308d3, 0x13198a2e03707344},
              {0x263c7d30bb0f0af1, 0x56be8361d3311526}));
}

TEST(splitmix_known_answers) {
  CHECK(splitmix(1234567 + splitmix_step) == 6457827717110365317u);
  CHECK(splitmix(1234567 + 2 * splitmix_step) == 3203168211198807973u);
  CHECK(splitmix(1234567 + 3 * splitmix_step) == 9817491932198370423u);
}

TEST(uniform_excludes_its_ends) { CHECK(uniform(0) == 0x1p-53 && uniform(~0ull) == 1 - 0x1p-53); }

TEST(portable_functions_match_the_c_library) {
  Sequence random({1, 2});
  for (int i = 0; i < 20000; ++i) {
    const double x = (random.next_uniform() - 0.5) * (i % 2 ? 2000 : 2), y = std::exp2(x);
    CHECK(std::abs(portable_exp2(x) / y - 1) < 1e-15);
    CHECK(std::abs(portable_log2(y) - std::log2(y)) <= 1e-15 * std::abs(std::log2(y)));
  }
}

TEST(portable_angles_match_the_c_library) {
  Sequence random({3, 4});
  for (int i = 0; i < 20000; ++i) {
    const double turns = (random.next_uniform() - 0.5) * (i % 2 ? 1 : 1e-9), x = 2 * pi * turns;
    const SineCosine found = sine_cosine(turns);
    CHECK(std::abs(found.sine - std::sin(x)) < 5e-16 * std::abs(x));
    CHECK(std::abs(found.cosine - std::cos(x)) < 7e-16);
    CHECK(std::abs(angle_of(3 * std::sin(x), 3 * std::cos(x)) / turns - 1) < 2e-15);
    CHECK(std::abs(half_tanh(std::abs(x)).value / std::tanh(std::abs(x) / 2) - 1) < 2e-15);
  }
}

TEST(poisson_thresholds_are_tail_probabilities) {
  for (double mean : {1e-6, 0.3, 17.0, 5000.0}) {
    const PoissonTable table(mean);
    double tail = 1;
    for (int k = 0; tail > 1e-7; ++k) {
      tail -= std::exp(k * std::log(mean) - mean - std::lgamma(k + 1));
      if (tail > 1 - 1e-7 || tail < 1e-7) continue;
      CHECK(table(static_cast<std::uint64_t>((tail + 1e-9) * 0x1p64)) == k);
      CHECK(table(static_cast<std::uint64_t>((tail - 1e-9) * 0x1p64)) == k + 1);
    }
  }
}
