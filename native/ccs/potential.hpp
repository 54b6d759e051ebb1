// The potential of a gas molecule near the ion, as sums over atoms. The equations are in docs/ccs-method.md.
#pragma once

#include "ccs/scattering.hpp"
#include "simd/vec3.hpp"

namespace mobilis::MOBILIS_ISA {

using ccs::GasShape;
using ccs::PairLaw;
using Points = Vec3<Floats>;

constexpr float ln2 = 0.69314718F;

struct Radial {
  Floats energy;
  // −(du/dd)/d, so that the force is this times the displacement.
  Floats forceOverDistance;
};

// Van der Waals energy plus `coulomb`/d.
template <PairLaw law, class Term>
MOBILIS_INLINE Radial pairEnergy(const Term& term, Floats squared, Floats inverse, Floats coulomb) {
  const Floats inverse2 = inverse * inverse;
  const Floats inverse6 = inverse2 * inverse2 * inverse2;
  if constexpr (law == PairLaw::lennardJones) {
    const Floats repulsion = term.repulsion * inverse6;
    const Floats perInverse6 = repulsion - term.dispersion;
    const Floats electric = coulomb * inverse;
    return {perInverse6 * inverse6 + electric, ((perInverse6 + repulsion) * (6.0F * inverse6) + electric) * inverse2};
  } else {
    const Floats decay = term.steepness * (squared * inverse);
    const Floats repulsion = exp2(term.repulsion - decay);
    const Floats attraction = term.dispersion * inverse6;
    const Floats slow = coulomb * inverse - attraction;
    return {repulsion + slow, ((ln2 * decay) * repulsion + (slow - 5.0F * attraction)) * inverse2};
  }
}

// Sums at the centre of the gas molecule. With d the displacement from an atom of charge q:
struct CentreSums {
  Floats energy{};  // van der Waals and core
  Points force;
  Floats potential{};  // Σ q/d
  Points field;        // Σ q d/d³
  Points diagonal;     // Σ q d_a d_a/d⁵
  Points offDiagonal;  // Σ q d_a d_b/d⁵ for yz, zx and xy
  Floats gap = broadcast(1e9F);
  Floats coreDepth{};

  template <PairLaw law, bool hasSite, class AtomData>
  MOBILIS_INLINE void add(const AtomData& atom, const Points& position, float coreStiffness) {
    const Points d{position.x - atom.x, position.y - atom.y, position.z - atom.z};
    const Floats squared = dot(d, d);
    const Floats inverse = inverseSqrt(squared);
    const Floats inverse2 = inverse * inverse;
    const Floats distance = squared * inverse;
    gap = min(gap, distance - atom.wall);

    const Floats overD = atom.charge * inverse;
    const Floats overD3 = overD * inverse2;
    const Points overD5 = d * (overD3 * inverse2);
    potential += overD;
    field += d * overD3;
    diagonal += Points{overD5.x * d.x, overD5.y * d.y, overD5.z * d.z};
    offDiagonal += Points{overD5.y * d.z, overD5.z * d.x, overD5.x * d.y};

    if constexpr (hasSite) {
      const Radial pair = pairEnergy<law>(atom.centre, squared, inverse, Floats{});
      energy += pair.energy;
      force += d * pair.forceOverDistance;
    }
    if constexpr (law == PairLaw::exp6) {
      // Lanes outside the core add exactly zero, so no lane's result depends on its neighbours.
      if (__builtin_expect(lanesBelow(distance, atom.core - Floats{}) != 0, 0)) {
        const Floats ratio2 = (atom.core * atom.core) * inverse2;
        const Floats depth = max(ratio2 - 1.0F, Floats{});
        coreDepth += depth;
        energy += coreStiffness * depth * depth * depth;
        force += d * (6.0F * coreStiffness * depth * depth * ratio2 * inverse2);
      }
    }
  }
};

// Sums over the two ends of a linear gas molecule, which lie at ±arm from its centre.
struct EndSums {
  Floats energy{};
  Points force;
  // Σ of the two ends' difference in force over distance. The force along the arm is added once, from this.
  Floats imbalance{};

  template <PairLaw law, class AtomData>
  MOBILIS_INLINE void add(const AtomData& atom, const Points& position, const Points& arm, const ccs::IonField& gas) {
    const Points d{position.x - atom.x, position.y - atom.y, position.z - atom.z};
    const Floats middle = gas.halfLength * gas.halfLength + d.x * d.x + d.y * d.y + d.z * d.z;
    const Floats along = dot(d, arm + arm);
    const Floats coulomb = gas.endCharge * atom.charge - Floats{};
    const Radial plus = pairEnergy<law>(atom.end, middle + along, inverseSqrt(middle + along), coulomb);
    const Radial minus = pairEnergy<law>(atom.end, middle - along, inverseSqrt(middle - along), coulomb);
    energy += plus.energy + minus.energy;
    force += d * (plus.forceOverDistance + minus.forceOverDistance);
    imbalance += plus.forceOverDistance - minus.forceOverDistance;
  }
};

template <GasShape shape>
constexpr int axisCount = shape == GasShape::threeAxis ? 3 : 0;

template <GasShape shape>
struct Probe {
  Points position;
  std::array<Points, axisCount<shape>> arms;
};

template <GasShape shape>
struct Sums {
  CentreSums centre;
  std::array<EndSums, axisCount<shape>> ends;
};

struct Force {
  // The potential whose gradient the force is. For three axes it is the free energy of orientation.
  Floats freeEnergy;
  Floats energy;
  Points force;
  Floats gap, coreDepth;
};

// ln x for x from 1/3 to 1, to 1e-6, by the series of artanh about √(1/3).
MOBILIS_INLINE Floats logNearOne(Floats x) {
  const Floats t = (x - 0.57735027F) / (x + 0.57735027F);
  const Floats t2 = t * t;
  return -0.54930614F + t * (2.0F + t2 * (2.0F / 3 + t2 * (2.0F / 5 + t2 * (2.0F / 7 + t2 * (2.0F / 9)))));
}

template <GasShape shape>
MOBILIS_INLINE Force combine(const Sums<shape>& sums, const Probe<shape>& probe, const ccs::IonField& gas) {
  const CentreSums& centre = sums.centre;
  const Points& e = centre.field;
  const Points& diagonal = centre.diagonal;
  const Points& off = centre.offDiagonal;
  // Induced dipole: V = −induction·|E|², and ∇E = trace·1 − 3·tensor.
  const Points tensorTimesField{diagonal.x * e.x + off.z * e.y + off.y * e.z,
                                off.z * e.x + diagonal.y * e.y + off.x * e.z,
                                off.y * e.x + off.x * e.y + diagonal.z * e.z};
  const Floats trace = diagonal.x + diagonal.y + diagonal.z;
  const Floats energy = centre.energy - gas.induction * dot(e, e) - 2.0F * gas.endCharge * centre.potential;
  const Points force =
      centre.force + (e * trace - tensorTimesField * 3.0F) * (2.0F * gas.induction) - e * (2.0F * gas.endCharge);
  Force result{energy, energy, force, centre.gap, centre.coreDepth};

  if constexpr (shape == GasShape::threeAxis) {
    const Floats lowest = min(sums.ends[0].energy, min(sums.ends[1].energy, sums.ends[2].energy));
    Floats partition{};
    Floats meanEnergy{};
    Points meanForce;
    for (int axis = 0; axis < 3; axis++) {
      const EndSums& ends = sums.ends[axis];
      const Floats weight = exp2((lowest - ends.energy) * (1.0F / (ln2 * gas.orientationEnergy)));
      partition += weight;
      meanEnergy += weight * ends.energy;
      meanForce += (ends.force + probe.arms[axis] * ends.imbalance) * weight;
    }
    const Floats share = 1.0F / partition;
    result.freeEnergy += lowest - gas.orientationEnergy * logNearOne(partition * (1.0F / 3));
    result.energy += meanEnergy * share;
    result.force += meanForce * share;
  }
  return result;
}

}  // namespace mobilis::MOBILIS_ISA
