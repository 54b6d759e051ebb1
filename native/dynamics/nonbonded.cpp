#include "dynamics/pair.hpp"
#include "electrostatics/reciprocal.hpp"

namespace mobilis::dynamics {
namespace {

std::unique_ptr<Kernel> makePairs(const Values& settings, const Values&, World& world) {
  return MOBILIS_DISPATCH(world.instructionSet, makePairKernel)(settings, world);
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
    sum = electrostatics::makeReciprocalSum(settings, world.instructionSet);
  }

  void force(World& world) override {
    using electrostatics::Strided;
    const Box& box = world.box;
    const electrostatics::Cell cell{box.length(0), box.length(1), box.length(2), box.xy, box.xz, box.yz, box.lo};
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
  }

 private:
  std::unique_ptr<electrostatics::ReciprocalSum> sum;
};

const Registration registrations[] = {{"pairs", makePairs}, {"reciprocal", construct<Reciprocal>}};

}  // namespace
}  // namespace mobilis::dynamics
