// What the atoms that are far from a cell contribute inside it, as polynomials about the cell's centre.
#pragma once

#include "ccs/potential.hpp"
#include "ccs/taylor.hpp"

namespace mobilis::MOBILIS_ISA {

template <PairLaw law, GasShape shape>
struct FarField {
  // Three polynomials lie side by side: Σ q/d; the energy of the gas centre; and that of one end. The ends must have
  // the order of the first, because the quadrupole is a small difference between the two.
  static constexpr int order = 4;
  static constexpr int centreOrder = 3;
  static constexpr int centreStart = termCount<order>;
  static constexpr int endStart = centreStart + (hasCentreSite<shape> ? termCount<centreOrder> : 0);
  static constexpr int used = endStart + (shape == GasShape::atom ? 0 : termCount<order>);
  static constexpr int size = (used + floatLanes - 1) / floatLanes * floatLanes;

  static void shift(float* p, const Vec3<float>& offset) {
    shiftPolynomial<order>(p, offset);
    if constexpr (hasCentreSite<shape>) shiftPolynomial<centreOrder>(p + centreStart, offset);
    if constexpr (shape != GasShape::atom) shiftPolynomial<order>(p + endStart, offset);
  }

  // Adds the atoms in `isFar`, lane by lane. They lie at −d from the centre, and w is 2/|d|.
  static void addAtoms(Floats* p, const Source<Floats>& atoms, const Points& d, Floats w, Ints isFar) {
    const Floats farW = isFar ? w : Floats{};
    Floats g[order + 1]{};
    addPower<1>(g, 0.5F * atoms.charge * farW, farW);
    addRadialExpansion<order>(p, g, d);
    if constexpr (hasCentreSite<shape>) addSite<centreOrder>(p + centreStart, atoms.centre, d, farW);
    if constexpr (shape != GasShape::atom) addSite<order>(p + endStart, atoms.end, d, farW);
  }

  // Adds the polynomials at `offset` from their centres, one cell in each lane, in the scaling of the sums.
  static MOBILIS_INLINE void addTo(Sums<shape>& sums, const Floats* p, const Points& offset, const Probe& probe) {
    CentreSums& centre = sums.centre;
    const auto phi = shifted<order>(p, offset);
    centre.potential += 2.0F * phi[0];
    centre.field -= gradient(phi) * 8.0F;
    // The potential is harmonic, so its Hessian is three times a traceless tensor.
    centre.diagonal += Points{phi[term(2, 0, 0)], phi[term(0, 2, 0)], phi[term(0, 0, 2)]} * (64.0F / 3);
    centre.offDiagonal += Points{phi[term(0, 1, 1)], phi[term(1, 0, 1)], phi[term(1, 1, 0)]} * (32.0F / 3);
    if constexpr (hasCentreSite<shape>) {
      const auto site = shifted<centreOrder>(p + centreStart, offset);
      centre.energy += site[0];
      centre.push -= gradient(site) * 4.0F;
    }
    for (int end = 0; end < 2 * axisCount<shape>; end++) {
      const float sign = end % 2 == 0 ? 1.0F : -1.0F;
      const auto site = shifted<order>(p + endStart, offset + probe.arms[end / 2] * sign);
      EndSums& ends = sums.ends[end / 2];
      ends.energy += site[0];
      ends.push -= gradient(site) * 4.0F;
      ends.twist -= gradient(site) * (4.0F * sign);
    }
  }

 private:
  // Adds the derivatives, by s = d², of a term that goes as d^−power and has this value.
  template <int power>
  static MOBILIS_INLINE void addPower(Floats* g, Floats value, Floats w) {
    MOBILIS_UNROLL for (int n = 0; n <= order; n++) {
      g[n] += value;
      value *= (w * w) * (-(0.5F * power + static_cast<float>(n)) / 4);
    }
  }

  // The exponential repulsion is left out: at the distance of a far atom it is under 1 % of the dispersion.
  template <int siteOrder>
  static MOBILIS_INLINE void addSite(Floats* p, const Site<Floats>& site, const Points& d, Floats w) {
    const Floats w6 = (w * w) * (w * w) * (w * w);
    Floats g[order + 1]{};
    if constexpr (siteOrder == order) addPower<1>(g, site.coulomb * w, w);
    addPower<6>(g, -site.dispersion * w6, w);
    if constexpr (law == PairLaw::lennardJones) addPower<12>(g, site.repulsion * w6 * w6, w);
    addRadialExpansion<siteOrder>(p, g, d);
  }

  template <int degree>
  static MOBILIS_INLINE std::array<Floats, termCount<degree>> shifted(const Floats* p, const Points& offset) {
    std::array<Floats, termCount<degree>> result;
#pragma GCC unroll 35
    for (int i = 0; i < termCount<degree>; i++) result[i] = p[i];
    shiftPolynomial<degree>(result.data(), offset);
    return result;
  }

  template <class Polynomial>
  static MOBILIS_INLINE Points gradient(const Polynomial& p) {
    return {p[term(1, 0, 0)], p[term(0, 1, 0)], p[term(0, 0, 1)]};
  }
};

}  // namespace mobilis::MOBILIS_ISA
