// The reciprocal part: the solute's potential on the mesh, read at the solvent's sites.
#pragma once

#include <numeric>
#include <optional>
#include <vector>

#include "solvation/copy_reader.hpp"
#include "solvation/pair_terms.hpp"

namespace mobilis::MOBILIS_ISA {

class MeshPart {
 public:
  MeshPart(const solvation::PairModel& model, const electrostatics::Settings& settings, InstructionSet instructionSet)
      : model(model),
        settings(settings),
        sum(electrostatics::makeReciprocalSum(settings, instructionSet)),
        stencils(model, settings),
        netCharge(std::accumulate(model.soluteCharges.begin(), model.soluteCharges.end(), 0.0)),
        moleculeCharges(model.rowLength + 1) {
    for (std::size_t site = 0; site < model.siteCharges.size(); site++)
      moleculeCharges[model.siteMolecules[site]] += model.siteCharges[site];
  }

  void setFrame(const electrostatics::Cell& frameCell, const float* positions) {
    cell = frameCell;
    stencils.setFrame(cell, positions);
    isFrameNew = true;
  }

  // Returns the self energy.
  double setPose(const double* pose, int copies) {
    const auto& charges = model.soluteCharges;
    electrostatics::Outputs outputs;
    outputs.meshPotential = &potential;
    const auto positions = electrostatics::Strided<const double>::interleaved(pose);
    const double energy = sum->compute(cell, {charges.size(), positions, charges.data()}, outputs, alone).energy;
    hasCopies = copies > 1;
    if (hasCopies) {
      if (!copyReader) copyReader.emplace(settings.size, model.copyStep, moleculeCharges.size());
      if (std::exchange(isFrameNew, false)) copyReader->setFrame(stencils);
      copyReader->read(stencils, potential);
    }
    return energy - withinSolute(pose);
  }

  // Overwrites the energies of all molecules with those of one copy of the pose.
  void setEnergies(int copy, double* energies) {
    const double background = -electrostatics::pi * netCharge / (settings.alpha * settings.alpha * cell.volume());
    for (std::size_t molecule = 0; molecule < moleculeCharges.size(); molecule++) {
      energies[molecule] = background * moleculeCharges[molecule];
    }
    if (!hasCopies || !copyReader) return stencils.withNodes([&](auto count) { readSites<count>(energies); });
    for (std::size_t molecule = 0; molecule < moleculeCharges.size(); molecule++) {
      energies[molecule] += copyReader->energy(molecule, copy);
    }
  }

 private:
  template <int Nodes>
  __attribute__((noinline)) void readSites(double* energies) {
    using Row = NodeRow<double, Nodes>;
    const auto [nx, ny, nz] = settings.size;
    for (int x = xStarts.size(); x < nx + Nodes; x++) xStarts.push_back(x % nx * ny * potential.rowLength);
    for (int y = yStarts.size(); y < ny + Nodes; y++) yStarts.push_back(y % ny * potential.rowLength);
    stencils.forEachSite([&](int site, const std::array<int, 3>& node) {
      const std::size_t *xs = &xStarts[node[0]], *ys = &yStarts[node[1]];
      const Row alongX = stencils.weights<Nodes>(site, 0), alongY = stencils.weights<Nodes>(site, 1);
      Row plane{};
      for (int j = 0; j < Nodes; j++) {
        const double* row = potential.nodes + ys[j] + node[2];
        Row line{};
        for (int i = 0; i < Nodes; i++) line = Row::at(row + xs[i]).scaledPlus(alongX[i], line);
        plane = line.scaledPlus(alongY[j], plane);
      }
      energies[model.siteMolecules[site]] += model.siteCharges[site] * plane.dot(stencils.weights<Nodes>(site, 2));
    });
  }

  // Σ q q′ erf(κr)/r over the solute's own pairs.
  double withinSolute(const double* pose) const {
    const NearestImage nearest(model.isWhole ? electrostatics::Cell{} : cell);
    const auto& charges = model.soluteCharges;
    double energy = 0;
    for (std::size_t a = 0; a < charges.size(); a++) {
      for (std::size_t b = 0; b < a; b++) {
        const double *p = pose + 3 * a, *q = pose + 3 * b;
        const auto d = nearest(Vec3<double>{p[0] - q[0], p[1] - q[1], p[2] - q[2]});
        const double r = std::sqrt(dot(d, d) + 1e-20), x = settings.alpha * r;
        energy += charges[a] * charges[b] * (x > 6 ? 1 : std::erf(x)) / r;
      }
    }
    return energy;
  }

  const solvation::PairModel& model;
  const electrostatics::Settings& settings;
  ThreadTeam alone{1};
  std::unique_ptr<electrostatics::ReciprocalSum> sum;
  SiteStencils stencils;
  double netCharge;
  std::vector<double> moleculeCharges;
  electrostatics::Cell cell;
  electrostatics::MeshView potential;
  // By node, wrapped into the mesh.
  std::vector<std::size_t> xStarts, yStarts;
  std::optional<CopyReader> copyReader;
  bool isFrameNew = false, hasCopies = false;
};

}  // namespace mobilis::MOBILIS_ISA
