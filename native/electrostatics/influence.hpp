// What multiplies each Fourier mode of the charge mesh.
#pragma once

#include <array>
#include <vector>

#include "electrostatics/reciprocal.hpp"

namespace mobilis::electrostatics {

// The weight of node i of an atom that lies a fraction t past its first node is Σ_d [d][i]·t^d. Nodes past the order
// have weight 0.
using SplinePolynomials = std::array<std::array<double, maxOrder>, maxOrder>;
SplinePolynomials splinePolynomials(int order);

// δ_ab − 2 k_a k_b (1/k² + 1/4α²): a mode's virial over its energy.
inline Tensor virialFactor(const Triple& k, double alpha) {
  const double c = -2 / (k[0] * k[0] + k[1] * k[1] + k[2] * k[2]) - 0.5 / (alpha * alpha);
  return {1 + c * k[0] * k[0], 1 + c * k[1] * k[1], 1 + c * k[2] * k[2],
          c * k[0] * k[1],     c * k[0] * k[2],     c * k[1] * k[2]};
}

// 2π Σ m_d a*_d
inline Triple waveVector(const std::array<Triple, 3>& reciprocal, int mx, int my, int mz) {
  return {2 * pi * mx * reciprocal[0][0], 2 * pi * (mx * reciprocal[0][1] + my * reciprocal[1][1]),
          2 * pi * (mx * reciprocal[0][2] + my * reciprocal[1][2] + mz * reciprocal[2][2])};
}

class Influence {
 public:
  // The tables, in order: G; k·G along x, y and z; G times the six virial factors.
  static constexpr int potential = 0, firstField = 1, firstVirial = 4, tableCount = 10;

  explicit Influence(const Settings& settings);
  void setCell(const Cell& cell);

  // Writes the modes (ix, 0…ny − 1, iz) of each table whose pointer is not null; they go by threes and sixes.
  template <class Real>
  void fillRow(int ix, int iz, const std::array<Real*, tableCount>& rows) const;

 private:
  template <class Real>
  void fillOrthogonalRow(int ix, int iz, const std::array<Real*, tableCount>& rows) const;
  double at(const std::array<int, 3>& index, const std::array<int, 3>& m, const Triple& k) const;
  double aliasedNumerator(const std::array<int, 3>& m, const Triple& k) const;

  Settings settings;
  std::array<Triple, 3> reciprocal{};
  bool isTilted = false;
  double prefactor = 0;
  std::array<int, 3> aliases{};
  // By axis and index: 1 over the squared spline modulus or alias sum; and that times all else that is separable.
  std::array<std::vector<double>, 3> inverseDenominator, separable;
  // The wave numbers of an orthogonal cell; and those with 0 for the highest mode of an even axis.
  std::array<std::vector<double>, 3> waveNumbers, signedWaveNumbers;
};

}  // namespace mobilis::electrostatics
