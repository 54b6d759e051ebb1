#pragma once

#include "dynamics/values.hpp"

namespace mobilis::dynamics {

// erfc(x) = exp(−x²)·t·P(t) with t = 1/(1 + 0.3275911·x). See src/dynamics/forces/screening.ts.
struct Screening {
  static constexpr int termCount = 12;
  static constexpr double tScale = 0.3275911;

  double alpha = 0, twoOverRootPi = 0;
  std::vector<double> polynomial;

  explicit Screening(const Values& settings)
      : alpha(settings.number("alpha")),
        twoOverRootPi(settings.number("twoOverRootPi")),
        polynomial(settings.exactly("polynomial", termCount)) {}
};

}  // namespace mobilis::dynamics
