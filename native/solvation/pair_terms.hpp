// The real-space energy of a solute atom with solvent sites, a site in each lane.
#pragma once

#include "simd/double_lanes.hpp"
#include "simd/vec3.hpp"
#include "solvation/solvation.hpp"

namespace mobilis::MOBILIS_ISA {

// Subtracts whole edges, c first: the minimum image, if that is shorter than half of each of lx, ly and lz.
class NearestImage {
 public:
  explicit NearestImage(const electrostatics::Cell& cell)
      : cell(cell), inverse(cell.lx > 0 ? Vec3<double>{1 / cell.lx, 1 / cell.ly, 1 / cell.lz} : Vec3<double>{}) {}

  MOBILIS_INLINE Vec3<Doubles> operator()(Vec3<Doubles> d) const {
    const Doubles c = doubles::nearestWhole(d.z * inverse.z);
    d -= {c * cell.xz, c * cell.yz, c * cell.lz};
    const Doubles b = doubles::nearestWhole(d.y * inverse.y);
    d.x -= b * cell.xy;
    return {d.x - doubles::nearestWhole(d.x * inverse.x) * cell.lx, d.y - b * cell.ly, d.z};
  }

  Vec3<double> operator()(const Vec3<double>& d) const {
    const auto image = (*this)({broadcast(d.x), broadcast(d.y), broadcast(d.z)});
    return {image.x[0], image.y[0], image.z[0]};
  }

 private:
  electrostatics::Cell cell;
  Vec3<double> inverse;
};

class PairTerms {
 public:
  // Vectors in flight at once: enough to hide the latency of the polynomial.
  static constexpr int depth = 4;
  using Block = Doubles[depth];

  explicit PairTerms(const solvation::PairPotential& potential)
      : p(potential),
        inner2(p.ljInner * p.ljInner),
        outer2(p.ljOuter * p.ljOuter),
        coulomb2(p.coulombCutoff * p.coulombCutoff),
        screeningScale(2 / coulomb2),
        inverseWidth(p.ljOuter > p.ljInner ? 1 / (p.ljOuter - p.ljInner) : 0),
        charmmScale(p.ljOuter > p.ljInner ? 1 / std::pow(outer2 - inner2, 3) : 0) {}

  MOBILIS_INLINE void addCoulomb(const Block& r2, const Block& inverseR, double charge, Block& potential) const {
    Block x, screening;
    for (int i = 0; i < depth; i++) x[i] = r2[i] * screeningScale - 1.0, screening[i] = broadcast(p.screening[0]);
    for (std::size_t term = 1; term < p.screening.size(); term++) {
      for (int i = 0; i < depth; i++) screening[i] = screening[i] * x[i] + p.screening[term];
    }
    for (int i = 0; i < depth; i++) {
      potential[i] = r2[i] < coulomb2 ? potential[i] + charge * (inverseR[i] - screening[i]) : potential[i];
    }
  }

  MOBILIS_INLINE Doubles lennardJones(Doubles r2, Doubles inverseR, double c12, double c6) const {
    const Doubles r3 = inverseR * inverseR * inverseR, r6 = r3 * r3;
    const Doubles past = r2 * inverseR - p.ljInner;
    const Doubles inside = (c12 * r6 - c6) * r6 - (c12 * p.repulsion.shift - c6 * p.dispersion.shift);
    Doubles switched;
    if (p.switchForm == 0) {
      switched = inside * (outer2 - r2) * (outer2 - r2) * (2.0 * r2 + (outer2 - 3 * inner2)) * charmmScale;
    } else if (p.switchForm == 1) {
      const Doubles t = past * inverseWidth;
      switched = inside * (1.0 + t * t * t * (t * (15.0 - 6.0 * t) - 10.0));
    } else if (p.switchForm == 2) {
      const Doubles high = r6 - p.repulsion.second, low = r3 - p.dispersion.second;
      switched = c12 * p.repulsion.first * high * high - c6 * p.dispersion.first * low * low;
    } else {
      const double cubic = c12 * p.repulsion.first - c6 * p.dispersion.first;
      switched = inside - past * past * past * (cubic + past * (c12 * p.repulsion.second - c6 * p.dispersion.second));
    }
    return r2 <= inner2 ? inside : r2 <= outer2 ? switched : Doubles{};
  }

 private:
  const solvation::PairPotential& p;
  double inner2, outer2, coulomb2, screeningScale, inverseWidth, charmmScale;
};

}  // namespace mobilis::MOBILIS_ISA
