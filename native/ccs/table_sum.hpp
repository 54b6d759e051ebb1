// The three-axis potential from a table for each atom, in place of six sites. It works in the frame of the three axes,
// in three passes: the force needs the axes' weights and the induced dipole, and short loops overlap their latencies.
#pragma once

#include "ccs/axis_table.hpp"
#include "ccs/direct_sum.hpp"
#include "simd/mask.hpp"
#include "simd/math.hpp"

namespace mobilis::MOBILIS_ISA {

class TableSum final : public Summation {
 public:
  TableSum(const std::vector<Source<float>>& atoms, const ccs::IonField& gas) : exact(atoms, gas), gas(gas) {
    tables.reserve(atoms.size());
    for (const auto& atom : atoms) tables.emplace_back(atom, gas.halfLength);
  }

  std::unique_ptr<Evaluator> makeEvaluator() const override { return std::make_unique<Passes>(*this); }
  // Distances are known to 14 bits, and the noise of that does not shrink with the step.
  float roughness() const override { return 2e-5F; }

 private:
  // Over the last pieces of the tables the exact sum takes over.
  static constexpr float blendedPieces = 1.5F;

  // An atom at the displacement d, with z the squared cosines to the axes.
  struct Pair {
    Points d, z;
    Floats inverseSquare, chargeOverCube;
    // The force is d/d² times radial[0] + radial[1] z + radial[2] z², less b + c z along the axis.
    Floats radial[3], b, c;
  };

  struct Surroundings {
    Points field;
    Floats trace{}, deepest{};
    Floats gap = broadcast(1e9F);
  };

  struct Passes final : Evaluator {
    explicit Passes(const TableSum& ion)
        : tables(ion.tables), gas(ion.gas), exact(ion.exact.makeEvaluator()), pairs(ion.tables.size()) {}

    Force forceAt(const Probe& probe, unsigned active) override {
      const float perArm = 1 / gas.halfLength;
      const std::array<Points, 3> axes{probe.arms[0] * perArm, probe.arms[1] * perArm, probe.arms[2] * perArm};
      const Surroundings near = measure(probe.position, axes);
      Floats common = -gas.induction * dot(near.field, near.field);
      const Points energies = readTables(common);
      const AxisAverage average = averageOverAxes({energies.x, energies.y, energies.z}, gas);
      const Points dipole = near.field * (2 * gas.induction);
      const Points force =
          sumForces({average.weights[0], average.weights[1], average.weights[2]}, dipole * 3.0F) + dipole * near.trace;

      Force result{common + average.freeEnergy,
                   common + average.energy,
                   axes[0] * force.x + axes[1] * force.y + axes[2] * force.z,
                   {},
                   near.gap,
                   {}};
      const Floats share = (near.deepest - (AxisTable::pieces - blendedPieces)) * (1 / blendedPieces);
      if ((laneBits(share > 0) & active) != 0) blend(result, exact->forceAt(probe, active), share);
      return result;
    }

    // Leaves each atom's place in its table in radial[0].
    MOBILIS_INLINE Surroundings measure(const Points& position, const std::array<Points, 3>& axes) {
      const Points start{dot(position, axes[0]), dot(position, axes[1]), dot(position, axes[2])};
      Surroundings near;
      Pair* pair = pairs.data();
      for (const AxisTable& atom : tables) {
        const auto offset = [&](Floats from, const Points& axis) {
          return from - axis.x * atom.position.x - axis.y * atom.position.y - axis.z * atom.position.z;
        };
        const Points d{offset(start.x, axes[0]), offset(start.y, axes[1]), offset(start.z, axes[2])};
        const Points squares{d.x * d.x, d.y * d.y, d.z * d.z};
        const Floats squared = squares.x + squares.y + squares.z;
        const Floats inverse = inverseSqrt<14>(squared);
        const Floats inverseSquare = inverse * inverse;
        const Floats chargeOverCube = atom.charge * inverse * inverseSquare;
        const Floats u = atom.reach * inverse;
        near.deepest = max(near.deepest, u);
        near.gap = min(near.gap, squared * inverse - atom.wall);
        near.field += d * chargeOverCube;
        near.trace += chargeOverCube;
        pair->d = d;
        pair->z = squares * inverseSquare;
        pair->inverseSquare = inverseSquare;
        pair->chargeOverCube = chargeOverCube;
        pair++->radial[0] = u;
      }
      return near;
    }

    // Adds what is the same along every axis to `common`, and returns the rest.
    MOBILIS_INLINE Points readTables(Floats& common) {
      Points energies;
      Pair* pair = pairs.data();
      for (const AxisTable& atom : tables) {
        const Floats u = pair->radial[0];
        const Ints piece = wholePartOf(u);
        const Floats f = fractionOf(u);
        const auto [a, aSlope] = atom.terms[0].at(piece, f);
        const auto [b, bSlope] = atom.terms[1].at(piece, f);
        const auto [c, cSlope] = atom.terms[2].at(piece, f);
        const Points z = pair->z;
        common += a;
        energies += Points{(c * z.x + b) * z.x, (c * z.y + b) * z.y, (c * z.z + b) * z.z};
        const Floats twiceB = b + b;
        const Floats fourC = (c + c) + (c + c);
        pair->radial[0] = u * aSlope;
        pair->radial[1] = u * bSlope + twiceB;
        pair->radial[2] = u * cSlope + fourC;
        pair->b = twiceB;
        pair++->c = fourC;
      }
      return energies;
    }

    MOBILIS_INLINE Points sumForces(const Points& weights, const Points& thriceDipole) const {
      Points force;
      for (const Pair& atom : pairs) {
        const Points weighted{weights.x * atom.z.x, weights.y * atom.z.y, weights.z * atom.z.z};
        const Floats radial = atom.radial[0] + atom.radial[1] * (weighted.x + weighted.y + weighted.z) +
                              atom.radial[2] * dot(weighted, atom.z) - atom.chargeOverCube * dot(thriceDipole, atom.d);
        const Points m = atom.d * atom.inverseSquare;
        force += Points{m.x * (radial - weights.x * atom.b - weighted.x * atom.c),
                        m.y * (radial - weights.y * atom.b - weighted.y * atom.c),
                        m.z * (radial - weights.z * atom.b - weighted.z * atom.c)};
      }
      return force;
    }

    // Lanes with no share keep their bits, so no lane's result depends on its neighbours.
    static void blend(Force& result, const Force& other, Floats share) {
      const auto mix = [&](Floats& value, Floats target) {
        value = share >= 1 ? target : share > 0 ? value + share * (target - value) : value;
      };
      mix(result.freeEnergy, other.freeEnergy);
      mix(result.energy, other.energy);
      mix(result.force.x, other.force.x);
      mix(result.force.y, other.force.y);
      mix(result.force.z, other.force.z);
      mix(result.coreDepth, other.coreDepth);
    }

    const std::vector<AxisTable>& tables;
    const ccs::IonField& gas;
    const std::unique_ptr<Evaluator> exact;
    std::vector<Pair> pairs;
  };

  DirectSum<PairLaw::exp6, GasShape::threeAxis> exact;
  std::vector<AxisTable> tables;
  const ccs::IonField& gas;
};

}  // namespace mobilis::MOBILIS_ISA
