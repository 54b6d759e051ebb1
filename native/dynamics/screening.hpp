#pragma once

#include "dynamics/values.hpp"
#include "pair_laws/law.hpp"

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

// A Coulomb energy that is taken to zero at the cutoff: product·(1/r + constant + slope·r)·S, where S is CHARMM's
// switch in r². As in LAMMPS, S only multiplies the force. See `CoulombShape` in src/dynamics/forces/screening.ts.
template <class Real>
struct ShapedCoulombLaw {
  bool isGiven;
  Real cutoff2 = 0, constant = 0, slope = 0, from2 = 0, inverseWidth2 = 0;

  explicit ShapedCoulombLaw(const Values& settings) : isGiven(settings.has("coulombShape")) {
    if (!isGiven) return;
    const auto& shape = settings.exactly("coulombShape", 5);
    cutoff2 = shape[0], constant = shape[1], slope = shape[2], from2 = shape[3], inverseWidth2 = shape[4];
  }

  template <class Vector>
  MOBILIS_LAW pair_laws::PairTerm<Vector> operator()(Vector r2, Vector inverse, Vector product) const {
    const Vector beyond = (r2 - from2) * inverseWidth2, t = beyond > 0 ? beyond : Vector{};
    const Vector scale = product * (Real(1) - t * t * (Real(3) - Real(2) * t));
    return {scale * (inverse + constant + slope * r2 * inverse), scale * inverse * (inverse * inverse - slope)};
  }
};

}  // namespace mobilis::dynamics
