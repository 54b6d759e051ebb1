// What a pair law is made of. It is written once, for one pair of doubles and for a vector of pairs alike, and has
// - `name` and `termCount`, as its twin in src/pair-laws has them;
// - `at<Real, Math>(separation, terms)`, where `Real` is the type of a lane, and `Math` is like `ScalarMath`.
#pragma once

#include <cmath>

#define MOBILIS_LAW inline __attribute__((always_inline))

namespace mobilis::pair_laws {

// Returning F/r spares the caller a square root.
template <class Vector>
struct PairTerm {
  Vector energy, forceOverR;
};

// r², 1/r and 1/r².
template <class Vector>
struct Separation {
  Vector r2, inverse, inverse2;
};

// What a law need not say for itself.
struct Law {
  // Without it, `Separation::inverse` is not computed.
  static constexpr bool needsDistance = true;
  // Whether the kernel is compiled with Coulomb forces too. Other laws get those from an overlay.
  static constexpr bool takesCharges = false;
  // Whether it must `load` the pieces of a table.
  static constexpr bool hasPieces = false;
  // `at` gets each term times this, which saves it a multiplication.
  static constexpr double scaleOf(int /*term*/) { return 1; }
};

struct ScalarMath {
  static double exp(double x) { return std::exp(x); }
  static double truncate(double x) { return std::trunc(x); }
  // The four numbers from table[stride·row] on.
  static void gatherFours(const double* table, int stride, double row, double* to) {
    for (int k = 0; k < 4; k++) to[k] = table[stride * static_cast<int>(row) + k];
  }
};

}  // namespace mobilis::pair_laws
