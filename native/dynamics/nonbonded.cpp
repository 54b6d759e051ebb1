#include "dynamics/embedded_atom.hpp"
#include "dynamics/pair.hpp"
#include "electrostatics/reciprocal.hpp"

namespace mobilis::dynamics {
namespace {

std::unique_ptr<Kernel> makePairs(const Values& settings, const Values&, World& world) {
  return MOBILIS_DISPATCH(world.instructionSet, makePairKernel)(settings, world);
}

std::unique_ptr<Kernel> makeEmbeddedAtoms(const Values& settings, const Values&, World& world) {
  return MOBILIS_DISPATCH(world.instructionSet, makeEmbeddedAtomKernel)(settings, world);
}

class Reciprocal : public Kernel {
 public:
  Reciprocal(const Values& values, const Values&, World& world) {
    electrostatics::Settings settings;
    settings.method = static_cast<electrostatics::Method>(values.integer("method", 0, 2));
    settings.alpha = values.number("alpha");
    const auto size = values.indices("size", 3, 1 << 16);
    settings.size = {size.at(0), size.at(1), size.at(2)};
    settings.order = values.integer("order", 2, electrostatics::maxOrder);
    settings.coulombConstant = values.number("coulombConstant");
    settings.singlePrecision = world.isMixed;
    coulombConstant = settings.coulombConstant;
    slab = values.has("slab") ? values.number("slab") : 0;
    sum = electrostatics::makeReciprocalSum(settings, world.instructionSet);
  }

  void force(World& world) override {
    using electrostatics::Strided;
    const Box& box = world.box;
    const electrostatics::Cell cell{box.length(0), box.length(1), box.length(2) * std::max(slab, 1.0), box.xy, box.xz,
                                    box.yz,        box.lo};
    const electrostatics::Charges charges{static_cast<std::size_t>(world.atoms.count),
                                          Strided<const double>::interleaved(world.atoms.x()),
                                          world.atoms.real("charge")};
    electrostatics::Outputs outputs;
    outputs.forces = Strided<double>::interleaved(world.atoms.f());
    outputs.virial = world.tally.wantsVirial;
    if (world.tally.wantsPerAtom) {
      outputs.atomEnergies = world.atomEnergy(kspaceSource);
      outputs.atomVirials = world.atomVirial(kspaceSource);
    }
    const electrostatics::Totals totals = sum->compute(cell, charges, outputs, *world.team);
    world.tally.energy[kspaceSource] += totals.energy;
    world.tally.add(kspaceSource, totals.virial);
    if (slab > 0) correctForSlab(world, cell);
  }

 private:
  // See `correctForSlab` in src/dynamics/forces/kspace.ts.
  void correctForSlab(World& world, const electrostatics::Cell& cell) const {
    const double *x = world.atoms.x(), *charge = world.atoms.real("charge");
    const std::size_t count = world.atoms.count;
    double net = 0, dipole = 0, second = 0;
    for (std::size_t row = 0; row < count; row++) {
      net += charge[row];
      dipole += charge[row] * x[3 * row + 2];
      second += charge[row] * x[3 * row + 2] * x[3 * row + 2];
    }
    const double factor = 2 * M_PI * coulombConstant / cell.volume(), spread = net * cell.lz * cell.lz / 12;
    world.tally.energy[kspaceSource] += factor * (dipole * dipole - net * (second + spread));
    double *f = world.atoms.f(), *energies = world.tally.wantsPerAtom ? world.atomEnergy(kspaceSource) : nullptr;
    for (std::size_t row = 0; row < count; row++) {
      const double z = x[3 * row + 2];
      f[3 * row + 2] -= 2 * factor * charge[row] * (dipole - net * z);
      if (energies != nullptr)
        energies[row] += factor * charge[row] * (z * dipole - (second + net * z * z) / 2 - spread);
    }
  }

  double coulombConstant = 0, slab = 0;
  std::unique_ptr<electrostatics::ReciprocalSum> sum;
};

const Registration registrations[] = {
    {"pairs", makePairs}, {"embedded atoms", makeEmbeddedAtoms}, {"reciprocal", construct<Reciprocal>}};

}  // namespace
}  // namespace mobilis::dynamics
