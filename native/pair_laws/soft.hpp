#pragma once

#include "pair_laws/law.hpp"

namespace mobilis::pair_laws {

// The terms are A and π/cutoff. See src/pair-laws/soft.ts.
struct Soft : Law {
  static constexpr const char* name = "soft";
  static constexpr int termCount = 2;
  static constexpr bool needsDistance = false;

  // With x = πr/2cutoff, E = 2A cos²x. The series of cos x and of (sin x)/x need only r², so atoms may coincide.
  template <class Real, class Math, class Vector>
  static MOBILIS_LAW PairTerm<Vector> at(const Separation<Vector>& separation, const Vector* terms) {
    const Vector wave2 = terms[1] * terms[1], x2 = Real(0.25) * wave2 * separation.r2;
    Vector cosine = Real(1) - Vector{}, sinc = cosine;
#pragma GCC unroll 16
    for (int n = sizeof(Real) == 4 ? 12 : 20; n > 0; n -= 2) {
      cosine = Real(1) - x2 * Real(1.0 / (n * (n - 1))) * cosine;
      sinc = Real(1) - x2 * Real(1.0 / (n * (n + 1))) * sinc;
    }
    return {Real(2) * terms[0] * cosine * cosine, terms[0] * wave2 * sinc * cosine};
  }
};

}  // namespace mobilis::pair_laws
