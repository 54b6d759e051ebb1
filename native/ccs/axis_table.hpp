// The energy between one atom and a whole linear gas molecule, without the induced dipole, as a table. At a distance d
// from the molecule's centre, and with z the squared cosine of the angle to its axis, it is A + B z + C z². The three
// coefficients are cubic splines in u, which is proportional to 1/d, so the table reaches to infinity.
#pragma once

#include <algorithm>

#include "ccs/potential.hpp"
#include "simd/gather.hpp"
#include "simd/math.hpp"

namespace mobilis::MOBILIS_ISA {

struct AxisTable {
  static constexpr float pieces = LaneTable::size;
  // u reaches the end of the table at this fraction of the wall's distance, about 1 eV up the repulsion.
  static constexpr float nearestShare = 0.57F;

  struct Spline {
    LaneTable powers;

    // The value, and its derivative by u.
    MOBILIS_INLINE std::pair<Floats, Floats> at(Ints piece, Floats f) const {
      const auto [constant, linear, square, cubic] = powers[piece];
      const Floats second = cubic * f + square;
      const Floats first = second * f + linear;
      return {first * f + constant, ((cubic * f + second) * f) + first};
    }
  };

  // A, B and C.
  Spline terms[3]{};
  Vec3<float> position;
  float charge, wall;
  // u × d.
  float reach;

  AxisTable(const Source<float>& atom, float halfLength)
      : position{atom.x, atom.y, atom.z},
        charge(atom.charge),
        wall(atom.wall),
        reach(pieces * std::max(nearestShare * atom.wall, atom.core)) {
    // Lobatto's points, which include the ends of a piece, so that the energy has no jumps.
    constexpr std::array<float, 4> places{0, 0.2763932F, 0.7236068F, 1};
    // Gauss's points, moved towards the molecule lying flat, which Boltzmann's weights favour at a wall.
    constexpr std::array<float, 3> squaredCosines{0.03F, 0.33F, 0.73F};
    for (int first = 0; first < LaneTable::size; first += floatLanes) {
      Floats starts{};
      for (int lane = 0; lane < floatLanes; lane++) starts[lane] = static_cast<float>(first + lane);
      std::array<std::array<Floats, 4>, 3> values;
      for (int place = 0; place < 4; place++) {
        const Floats d = reach / max(starts + places[place], broadcast(1e-4F));
        std::array<Floats, 3> byAngle;
        for (int i = 0; i < 3; i++) byAngle[i] = exactEnergy(atom.end, halfLength, d, std::sqrt(squaredCosines[i]));
        interpolate(squaredCosines, byAngle);
        for (int term = 0; term < 3; term++) values[term][place] = byAngle[term];
      }
      for (int term = 0; term < 3; term++) {
        interpolate(places, values[term]);
        terms[term].powers.set(first, values[term]);
      }
    }
  }

 private:
  static Floats exactEnergy(const Site<float>& end, float halfLength, Floats d, float cosine) {
    Floats energy = -4.0F * end.coulomb / d;
    for (const float side : {-1.0F, 1.0F}) {
      const Floats squared = d * (d + 2 * side * halfLength * cosine) + halfLength * halfLength;
      energy += pairEnergy<PairLaw::exp6>(end, squared, 2.0F / sqrt(squared)).energy;
    }
    return energy;
  }

  // Replaces values at the nodes by the coefficients of the polynomial through them, by divided differences.
  template <std::size_t count>
  static void interpolate(const std::array<float, count>& nodes, std::array<Floats, count>& p) {
    constexpr int last = count - 1;
    for (int order = 1; order <= last; order++) {
      for (int i = last; i >= order; i--) p[i] = (p[i] - p[i - 1]) / (nodes[i] - nodes[i - order]);
    }
    for (int node = last - 1; node >= 0; node--) {
      for (int i = node; i < last; i++) p[i] -= nodes[node] * p[i + 1];
    }
  }
};

}  // namespace mobilis::MOBILIS_ISA
