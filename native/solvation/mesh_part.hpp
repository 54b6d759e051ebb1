// The reciprocal part: the solute's potential on the mesh, read at the solvent's sites.
#pragma once

#include <numeric>
#include <vector>

#include "electrostatics/stencil.hpp"
#include "solvation/pair_terms.hpp"

namespace mobilis::MOBILIS_ISA {

// The sites keep their spline weights for a whole frame, and read them from a mesh laid out for that alone: each node
// is followed by its neighbour along y, so that one row of a stencil covers two.
class MeshPart {
 public:
  MeshPart(const solvation::PairModel& model, const electrostatics::Settings& settings, InstructionSet instructionSet)
      : model(model),
        settings(settings),
        sum(electrostatics::makeReciprocalSum(settings, instructionSet)),
        spline(settings.order),
        nodes(settings.order <= 4   ? 4
              : settings.order <= 6 ? 6
                                    : 8),
        rowLength(2 * (settings.size[2] + nodes + 1)),
        plainMesh(settings.size[0] * settings.size[1] * settings.size[2]),
        pairedMesh(settings.size[0] * settings.size[1] * rowLength),
        netCharge(std::accumulate(model.soluteCharges.begin(), model.soluteCharges.end(), 0.0)),
        places(model.siteAtoms.size()),
        sites(places.size()),
        weights(places.size() * 3 * nodes + electrostatics::maxOrder) {
    const auto [nx, ny, nz] = settings.size;
    // A shift is subtracted from a node with one period added.
    for (int x = 0; x < 2 * nx + nodes; x++) starts[0].push_back(x % nx * ny * rowLength);
    for (int y = 0; y < 2 * ny + nodes; y++) starts[1].push_back(y % ny * rowLength);
    for (int z = 0; z < 2 * nz + nodes + 1; z++) starts[2].push_back(z % nz * 2);
  }

  // Sorts the sites by their rows of the mesh, so that the few planes they read stay in the first cache.
  void setFrame(const electrostatics::Cell& frameCell, const float* positions) {
    cell = frameCell;
    const MeshLocator locator(settings, cell);
    const auto rowOf = [&](std::size_t site) { return places[site].node[0] * settings.size[1] + places[site].node[1]; };
    std::vector<std::int32_t> ranks(settings.size[0] * settings.size[1] + 1);
    for (std::size_t site = 0; site < places.size(); site++) {
      const float* at = positions + 3 * static_cast<std::size_t>(model.siteAtoms[site]);
      places[site] = locator.place<double>(at[0], at[1], at[2]);
      ranks[rowOf(site) + 1]++;
    }
    std::partial_sum(ranks.begin(), ranks.end(), ranks.begin());
    for (std::size_t site = 0; site < places.size(); site++) {
      sites[ranks[rowOf(site)]++] = {places[site].node, model.siteMolecules[site], site};
    }
    withNodes([&](auto count) {
      double* to = weights.data();
      for (const Site& site : sites) {
        for (int axis = 0; axis < 3; axis++, to += count) {
          const double factor = axis == 0 ? model.siteCharges[site.index] : 1;
          spline.weights<count>(places[site.index].past[axis]).scaledPlus(factor).storeAt(to);
        }
      }
    });
  }

  // Returns the self energy.
  double setPose(const double* pose) {
    const auto& charges = model.soluteCharges;
    electrostatics::Outputs outputs;
    outputs.meshPotential = plainMesh.data();
    const auto positions = electrostatics::Strided<const double>::interleaved(pose);
    const double energy = sum->compute(cell, {charges.size(), positions, charges.data()}, outputs, alone).energy;
    const double background = -electrostatics::pi * netCharge / (settings.alpha * settings.alpha * cell.volume());
    const std::size_t ny = settings.size[1], nz = settings.size[2];
    for (std::size_t row = 0; row * nz < plainMesh.size(); row++) {
      const double *own = &plainMesh[row * nz], *next = &plainMesh[(row % ny + 1 == ny ? row + 1 - ny : row + 1) * nz];
      double* __restrict to = &pairedMesh[row * rowLength];
      for (std::size_t z = 0; z < nz; z++) to[2 * z] = own[z] + background, to[2 * z + 1] = next[z] + background;
      for (std::size_t z = nz; 2 * z < rowLength; z++) store(to + 2 * z, load<Pack<double, 2>>(to + starts[2][z]));
    }
    return energy - withinSolute(pose);
  }

  // Adds the energies of the pose moved by whole mesh steps, which moves its potential with it.
  void addEnergies(const std::int32_t* shift, double* energies) const {
    const auto shifted = [&](int axis) { return &starts[axis][settings.size[axis] - shift[axis]]; };
    withNodes([&](auto count) { readSites<count>(shifted(0), shifted(1), shifted(2), energies); });
  }

 private:
  struct Site {
    std::array<int, 3> node;
    std::int32_t molecule;
    std::size_t index;
  };

  template <class Visit>
  MOBILIS_INLINE void withNodes(Visit visit) const {
    if (nodes == 4) return visit(std::integral_constant<int, 4>());
    if (nodes == 6) return visit(std::integral_constant<int, 6>());
    visit(std::integral_constant<int, 8>());
  }

  template <int Nodes>
  __attribute__((noinline)) void readSites(const std::size_t* xs, const std::size_t* ys, const std::size_t* zs,
                                           double* energies) const {
    constexpr int parts = (2 * Nodes + doubleLanes - 1) / doubleLanes;
    const double* weight = weights.data();
    for (const Site& site : sites) {
      const double* column = pairedMesh.data() + zs[site.node[2]];
      Doubles line[parts]{};
      for (int j = 0; j < Nodes; j += 2) {
        const double* sheet = column + ys[site.node[1] + j];
        const Doubles alongY = doubles::pairInTurn(weight + Nodes + j);
        for (int p = 0; p < parts; p++) {
          Doubles alongX = weight[0] * load<Doubles>(sheet + xs[site.node[0]] + p * doubleLanes);
          for (int i = 1; i < Nodes; i++)
            alongX += weight[i] * load<Doubles>(sheet + xs[site.node[0] + i] + p * doubleLanes);
          line[p] += alongX * alongY;
        }
      }
      Doubles total{};
      for (int p = 0; p < parts; p++)
        total += line[p] * doubles::eachTwice(weight + 2 * Nodes + p * doubleLanes / 2, Nodes - p * doubleLanes / 2);
      energies[site.molecule] += addLanes(total);
      weight += 3 * Nodes;
    }
  }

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
  Spline<double> spline;
  // The order, rounded up to an even number that is compiled.
  int nodes;
  std::size_t rowLength;
  std::vector<double> plainMesh, pairedMesh;
  std::array<std::vector<std::size_t>, 3> starts;
  double netCharge;
  electrostatics::Cell cell;
  std::vector<MeshPlace<double>> places;
  // Sorted. The weights are along x, times the charge; along y; and along z.
  std::vector<Site> sites;
  std::vector<double> weights;
};

}  // namespace mobilis::MOBILIS_ISA
