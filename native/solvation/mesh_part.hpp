// The reciprocal part: the solute's potential on the mesh, read at the solvent's sites.
#pragma once

#include <numeric>
#include <vector>

#include "electrostatics/charge_mesh.hpp"
#include "solvation/pair_terms.hpp"

namespace mobilis::MOBILIS_ISA {

class MeshPart {
 public:
  MeshPart(const solvation::PairModel& model, const electrostatics::Settings& settings, InstructionSet instructionSet)
      : model(model),
        settings(settings),
        sum(electrostatics::makeReciprocalSum(settings, instructionSet)),
        mesh(settings.size, settings.order),
        plainMesh(settings.size[0] * settings.size[1] * settings.size[2]),
        netCharge(std::accumulate(model.soluteCharges.begin(), model.soluteCharges.end(), 0.0)),
        unsorted(model.siteAtoms.size()),
        places(unsorted.size()),
        sites(unsorted.size()) {}

  // Sorts the sites by their rows of the mesh, so that the few planes they read stay in the first cache.
  void setFrame(const electrostatics::Cell& frameCell, const float* positions) {
    cell = frameCell;
    const MeshLocator locator(settings, cell);
    const auto rowOf = [&](std::size_t site) {
      return unsorted[site].node[0] * settings.size[1] + unsorted[site].node[1];
    };
    std::vector<std::int32_t> starts(settings.size[0] * settings.size[1] + 1);
    for (std::size_t site = 0; site < unsorted.size(); site++) {
      const float* at = positions + 3 * static_cast<std::size_t>(model.siteAtoms[site]);
      unsorted[site] = locator.place<double>(at[0], at[1], at[2]);
      starts[rowOf(site) + 1]++;
    }
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    for (std::size_t site = 0; site < unsorted.size(); site++) {
      const std::int32_t to = starts[rowOf(site)]++;
      places[to] = unsorted[site];
      sites[to] = {model.siteCharges[site], model.siteMolecules[site]};
    }
  }

  // Returns the self energy.
  double setPose(const double* pose) {
    const auto& charges = model.soluteCharges;
    electrostatics::Outputs outputs;
    outputs.meshPotential = plainMesh.data();
    const auto positions = electrostatics::Strided<const double>::interleaved(pose);
    const double energy = sum->compute(cell, {charges.size(), positions, charges.data()}, outputs, alone).energy;
    const auto [nx, ny, nz] = settings.size;
    for (int row = 0; row < nx * ny; row++) std::copy_n(&plainMesh[row * nz], nz, mesh.row(row / ny, row % ny));
    mesh.fillHalo(0, nx);
    return energy - withinSolute(pose);
  }

  // Adds the energies of the pose moved by whole mesh steps, which moves its potential with it.
  void addEnergies(const std::int32_t* shift, double* energies) {
    const double background = -electrostatics::pi * netCharge / (settings.alpha * settings.alpha * cell.volume());
    const auto size = settings.size;
    const std::array<int, 3> steps = {shift[0], shift[1], shift[2]};
    const auto moved = [&](std::size_t site) {
      MeshPlace<double> place = places[site];
      for (int axis = 0; axis < 3; axis++) {
        const int node = place.node[axis] - steps[axis];
        place.node[axis] = node + (size[axis] & (node >> 31));
      }
      return place;
    };
    withNodesFor(settings.order, [&](auto nodes) {
      for (std::size_t site = 0; site < sites.size(); site++) {
        energies[sites[site].molecule] += sites[site].charge * (mesh.valueAt<nodes>(moved(site)) + background);
      }
    });
  }

 private:
  struct Site {
    double charge;
    std::int32_t molecule;
  };

  // Σ q q′ erf(κr)/r over the solute's own pairs.
  double withinSolute(const double* pose) const {
    const NearestImage nearest(cell);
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
  ChargeMesh<double> mesh;
  std::vector<double> plainMesh;
  double netCharge;
  electrostatics::Cell cell;
  std::vector<MeshPlace<double>> unsorted, places;
  std::vector<Site> sites;
};

}  // namespace mobilis::MOBILIS_ISA
