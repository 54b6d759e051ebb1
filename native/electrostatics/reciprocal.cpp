#include "electrostatics/reciprocal.hpp"

#include <cmath>
#include <stdexcept>

namespace mobilis::electrostatics {

Totals ReciprocalSum::compute(const Cell& cell, const Charges& charges, const Outputs& outputs, ThreadTeam& team) {
  if (!(cell.lx > 0 && cell.ly > 0 && cell.lz > 0 && std::isfinite(cell.volume() + cell.xy + cell.xz + cell.yz))) {
    throw std::invalid_argument("the cell must have a finite, positive size");
  }
  Totals totals = sumWaves(cell, charges, outputs, team);

  double net = 0, squares = 0;
  for (std::size_t atom = 0; atom < charges.count; atom++) {
    net += charges.values[atom];
    squares += charges.values[atom] * charges.values[atom];
  }
  const double selfPotential = -2 * settings.coulombConstant * settings.alpha / std::sqrt(pi);
  const double background = -settings.coulombConstant * pi * net / (settings.alpha * settings.alpha * cell.volume());
  totals.energy += (selfPotential * squares + background * net) / 2;
  if (outputs.potentials == nullptr && outputs.atomEnergies == nullptr) return totals;
  for (std::size_t atom = 0; atom < charges.count; atom++) {
    const double potential = selfPotential * charges.values[atom] + background;
    if (outputs.potentials != nullptr) outputs.potentials[atom] += potential;
    if (outputs.atomEnergies != nullptr) outputs.atomEnergies[atom] += charges.values[atom] * potential / 2;
  }
  return totals;
}

std::unique_ptr<ReciprocalSum> makeReciprocalSum(const Settings& settings, InstructionSet instructionSet) {
  const bool isMesh = settings.method != Method::ewald;
  double points = 1;
  for (const int size : settings.size) {
    if (size < 1 || size > maxSize) throw std::invalid_argument("a mesh size or kmax must be from 1 to 4096");
    points *= size;
  }
  if (points > (isMesh ? 1 << 27 : 1 << 22)) throw std::invalid_argument("the mesh or kmax is too large");
  if (!(settings.alpha > 0 && std::isfinite(settings.alpha))) throw std::invalid_argument("alpha must be positive");
  if (isMesh && (settings.order < 2 || settings.order > maxOrder)) {
    throw std::invalid_argument("the spline order must be from 2 to 8");
  }
  return MOBILIS_DISPATCH(instructionSet, makeWaveSum)(settings);
}

}  // namespace mobilis::electrostatics
