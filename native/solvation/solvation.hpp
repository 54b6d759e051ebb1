// Pair energies of a solute with solvent molecules, and their histograms. src/solvation/kernel.ts describes the data.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "electrostatics/reciprocal.hpp"
#include "pair_laws/switching.hpp"
#include "runtime/task_control.hpp"

namespace mobilis::solvation {

// Samples of one pose.
constexpr int maxCopies = 16;

struct PairPotential {
  pair_laws::Switching<double> switching;
  // What the switch subtracts from r⁻¹² and from r⁻⁶.
  double shift12, shift6;
  double ljOuter, coulombCutoff;
  // erf(κr)/r in powers of 2r²/cutoff² − 1, the highest first.
  std::vector<double> screening;
  bool isPeriodic;
  std::optional<electrostatics::Settings> reciprocal;
};

struct PairModel {
  PairPotential potential;
  std::size_t atoms;
  std::vector<double> soluteCharges, siteCharges;
  std::vector<std::int32_t> siteAtoms, siteMolecules, siteClasses;
  // [class][solute atom]
  std::vector<double> c12, c6;
  // Molecules of each species in a row of energies.
  std::vector<std::int32_t> speciesSizes;
  std::size_t rowLength;
  // Whether each pose is one of the solvent's molecules, which its row then leaves out.
  bool excludesSelf;
  // No periodic boundary splits a pose, so its own pairs need no nearest image.
  bool isWhole;
  // Mesh steps from one copy of a pose to the next.
  std::array<int, 3> copyStep{};
};

struct PoseBatch {
  std::vector<electrostatics::Cell> cells;
  // Frame after frame.
  std::vector<float> positions;
  std::vector<double> poses;
  std::vector<std::int32_t> poseFrames, poseMolecules;
  // The samples of pose i are those from firstSamples[i] up to firstSamples[i + 1].
  std::vector<std::int32_t> firstSamples;
};

// A row for each sample. Not a std::vector, which one thread would have to fill with zeros first.
struct EnergyRows {
  EnergyRows(std::size_t samples, std::size_t rowLength)
      : capacity(samples), samples(samples), rowLength(rowLength), values(new double[samples * rowLength]) {}

  std::size_t capacity, samples, rowLength;
  std::unique_ptr<double[]> values;
};

struct BatchEnergies {
  std::shared_ptr<EnergyRows> rows;
  std::vector<double> selfEnergies;
  // The sum, the least and the greatest, by sample and species.
  std::vector<double> summaries;
};

class PairKernel {
 public:
  virtual ~PairKernel() = default;
  virtual BatchEnergies evaluate(const PoseBatch& batch, ThreadTeam& team, TaskControl& control) = 0;
};

// The left edges of each species' bins. From call to call a species may gain bins at its low end.
using Meshes = std::vector<std::vector<double>>;

// Square. Its rows are made on demand, so that it never has to be in memory whole.
class Matrix {
 public:
  explicit Matrix(std::size_t size) : size(size) {}
  virtual ~Matrix() = default;
  virtual std::vector<double> rows(std::size_t first, std::size_t count) const = 0;

  const std::size_t size;
};

struct Moments {
  std::vector<double> counts;
  std::shared_ptr<Matrix> matrix;
};

class Histogram {
 public:
  virtual ~Histogram() = default;
  virtual void add(const EnergyRows& rows, const std::vector<double>& weights, const Meshes& meshes,
                   ThreadTeam& team) = 0;
  // factor·Σ W n_j, on the latest meshes; and factor·Σ W n_j n_k, if it was asked for. Starts afresh.
  virtual Moments take(double factor) = 0;
};

}  // namespace mobilis::solvation

namespace mobilis {
MOBILIS_DECLARE_PER_ISA(std::unique_ptr<solvation::PairKernel> makePairKernel(solvation::PairModel, InstructionSet);
                        std::unique_ptr<solvation::Histogram> makeHistogram(std::vector<std::int32_t>, bool);
                        std::vector<double> factorTriangle(double* triangle, int size, double dependent);)
}
