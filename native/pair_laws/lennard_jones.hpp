#pragma once

#include "pair_laws/law.hpp"

namespace mobilis::pair_laws {

// With 12·c12 and 6·c6, for E = c12/r¹² − c6/r⁶.
template <class Real, class Vector>
MOBILIS_LAW PairTerm<Vector> lennardJones(Vector inverse2, Vector force12, Vector force6) {
  const Vector inverse6 = inverse2 * inverse2 * inverse2;
  return {inverse6 * (force12 * inverse6 * Real(1.0 / 12) - force6 * Real(1.0 / 6)),
          (inverse6 * inverse2) * (force12 * inverse6 - force6)};
}

// The terms are c12 and c6.
struct LennardJones : Law {
  static constexpr const char* name = "lj/cut";
  static constexpr int termCount = 2;
  static constexpr bool needsDistance = false, takesCharges = true;
  static constexpr double scaleOf(int term) { return term == 0 ? 12 : 6; }

  template <class Real, class Math, class Vector>
  static MOBILIS_LAW PairTerm<Vector> at(const Separation<Vector>& separation, const Vector* terms) {
    return lennardJones<Real>(separation.inverse2, terms[0], terms[1]);
  }
};

}  // namespace mobilis::pair_laws
