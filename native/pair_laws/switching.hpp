// Lennard-Jones as switched, but not yet shifted. src/pair-laws/switching.ts has the equations, and makes the terms.
#pragma once

#include <stdexcept>
#include <type_traits>
#include <vector>

#include "pair_laws/lennard_jones.hpp"

namespace mobilis::pair_laws {

enum class SwitchForm { none, gromacsPotential, gromacsForce, charmmPotential, charmmForce, lammpsForce, count };

template <class Real>
struct Switching {
  SwitchForm form = SwitchForm::none;
  Real from = 0, inverseWidth = 0, inverseWidth2 = 0, fromOverWidth2 = 0, slopeFactor = 0;
  // What these are depends on the form.
  Real a = 0, b = 0, c = 0, d = 0;

  Switching() = default;
  Switching(double formNumber, const std::vector<double>& terms) {
    if (!(formNumber >= 0 && formNumber < static_cast<int>(SwitchForm::count)) || terms.size() != 6)
      throw std::invalid_argument("switchForm or switchTerms is out of range");
    form = static_cast<SwitchForm>(static_cast<int>(formNumber));
    // These factors meet 12·c12 and 6·c6.
    const bool isCubic = form == SwitchForm::gromacsForce, isForce = isCubic || form >= SwitchForm::charmmForce;
    from = terms[0];
    inverseWidth = terms[1];
    a = terms[2] / (isForce ? 12 : 1);
    b = terms[3] / (isCubic ? 12 : 1);
    c = terms[4] / (isForce ? 6 : 1);
    d = terms[5] / (isCubic ? 6 : 1);
    // 1/(r₂² − r₁²), with r₂ − r₁ = 1/inverseWidth.
    const double perR2 = terms[1] * terms[1] / (1 + 2 * terms[0] * terms[1]);
    inverseWidth2 = perR2;
    fromOverWidth2 = terms[0] * terms[0] * perR2;
    slopeFactor = form == SwitchForm::charmmPotential ? perR2 : 0;
  }

  bool isCharmm() const { return form >= SwitchForm::charmmPotential; }

  template <class Vector>
  MOBILIS_LAW PairTerm<Vector> operator()(Vector r2, Vector inverse, Vector force12, Vector force6) const {
    return isCharmm() ? charmm(r2, inverse, force12, force6) : gromacs(r2, inverse, force12, force6);
  }

  // Also for no switch. The two families stay apart, so that a hot loop can hold only one.
  template <class Vector>
  MOBILIS_LAW PairTerm<Vector> gromacs(Vector r2, Vector inverse, Vector force12, Vector force6) const {
    const PairTerm<Vector> plain = lennardJones<Real>(inverse * inverse, force12, force6);
    if (form == SwitchForm::none) return plain;
    const Vector beyond = r2 * inverse - from, past = beyond > 0 ? beyond : Vector{};
    if (form == SwitchForm::gromacsPotential) {
      const Vector t = past * inverseWidth, t2 = t * t, bump = t - t2;
      const Vector factor = Real(1) - t2 * t * (Real(10) + t * (Real(6) * t - Real(15)));
      return {plain.energy * factor,
              plain.forceOverR * factor + plain.energy * (bump * bump) * (inverse * (30 * inverseWidth))};
    }
    const Vector cubic = force12 * a - force6 * c, quartic = (force12 * b - force6 * d) * past;
    return {plain.energy + past * past * past * (cubic + quartic),
            plain.forceOverR - past * past * inverse * (Real(3) * cubic + Real(4) * quartic)};
  }

  template <class Vector>
  MOBILIS_LAW PairTerm<Vector> charmm(Vector r2, Vector inverse, Vector force12, Vector force6) const {
    const PairTerm<Vector> plain = lennardJones<Real>(inverse * inverse, force12, force6);
    const Vector beyond = r2 * inverse - from, past = beyond > 0 ? beyond : Vector{};
    if (form == SwitchForm::charmmPotential) {
      const Vector t = past * (past + 2 * from) * a, factor = Real(1) - t * t * (Real(3) - Real(2) * t);
      return {plain.energy * factor, plain.forceOverR * factor + plain.energy * (t - t * t) * (12 * a)};
    }
    const Vector inverse3 = inverse * inverse * inverse, inverse6 = inverse3 * inverse3;
    const Vector high = beyond > 0 ? inverse6 - b : Vector{}, low = beyond > 0 ? inverse3 - d : Vector{};
    const Vector repulsion = force12 * a * high, dispersion = force6 * c * low;
    if (form == SwitchForm::lammpsForce) {
      const Vector t = past * (past + 2 * from) * inverseWidth2;
      return {plain.energy + repulsion * high - dispersion * low,
              plain.forceOverR * (Real(1) - t * t * (Real(3) - Real(2) * t))};
    }
    return {plain.energy + repulsion * high - dispersion * low,
            plain.forceOverR + inverse * inverse * (Real(12) * repulsion * inverse6 - Real(6) * dispersion * inverse3)};
  }

  // Whether the force is the plain one times CHARMM's cubic, and perhaps the energy times the slope of that.
  bool isCubicInR2() const { return form == SwitchForm::charmmPotential || form == SwitchForm::lammpsForce; }

  // The force of those forms in fewer operations. It is zero past the cutoff.
  template <class Vector>
  MOBILIS_LAW Vector cubicForceOverR(Vector r2, Vector inverse2, Vector force12, Vector force6) const {
    const Vector inverse6 = inverse2 * inverse2 * inverse2, one = Real(1) - Vector{};
    const Vector beyond = r2 * inverseWidth2 - fromOverWidth2, past = beyond > 0 ? beyond : Vector{};
    const Vector t = past < one ? past : one, bump = t - t * t, plain = force12 * inverse6 - force6;
    const Vector factor = (one - t) + bump * (one - Real(2) * t);
    return inverse6 * (plain * inverse2 * factor + (plain - force6) * (bump * slopeFactor));
  }
};

template <class AnyLaw>
constexpr bool canSwitch = std::is_same_v<AnyLaw, LennardJones>;

// Any law, with a switch if it takes one.
template <class Math, class AnyLaw, class Real, class Vector>
MOBILIS_LAW PairTerm<Vector> switchedAt(const AnyLaw& law, const Switching<Real>& switching, Vector r2, Vector inverse,
                                        const Vector* terms) {
  if constexpr (canSwitch<AnyLaw>) {
    return switching(r2, inverse, terms[0], terms[1]);
  } else {
    return law.template at<Real, Math>(Separation<Vector>{r2, inverse, inverse * inverse}, terms);
  }
}

}  // namespace mobilis::pair_laws
