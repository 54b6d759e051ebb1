#pragma once

#include "pair_laws/law.hpp"

namespace mobilis::pair_laws {

// The terms are A, C and 1/ρ. See src/pair-laws/buckingham.ts.
struct Buckingham : Law {
  static constexpr const char* name = "buck";
  static constexpr int termCount = 3;
  static constexpr bool takesCharges = true;

  template <class Real, class Math, class Vector>
  static MOBILIS_LAW PairTerm<Vector> at(const Separation<Vector>& separation, const Vector* terms) {
    const auto& [r2, inverse, inverse2] = separation;
    const Vector wall = terms[0] * Math::exp(-terms[2] * r2 * inverse),
                 pull = terms[1] * inverse2 * inverse2 * inverse2;
    return {wall - pull, wall * terms[2] * inverse - Real(6) * pull * inverse2};
  }
};

}  // namespace mobilis::pair_laws
