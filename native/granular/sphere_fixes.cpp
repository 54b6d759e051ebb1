// Motion, gravity, freezing and heating of spheres. They mirror src/dynamics/granular/fixes.ts.
#include "fixes/group.hpp"
#include "granular/kick.hpp"

namespace mobilis::granular {
namespace {

using dynamics::Values;
using dynamics::World;

class GroupFix : public dynamics::Kernel {
 public:
  GroupFix(const Values& settings, const Values& /*state*/, World& /*world*/) : groupBit(settings.groupBit()) {}

 protected:
  template <class Work>
  void forEachMember(World& world, const Work& work) const {
    const std::int32_t* mask = world.atoms.mask();
    world.forEachChunk(world.atoms.count, [=, bit = groupBit](int begin, int end) {
      // A copy that no store can alias, so that what it captured stays in registers.
      const Work local = work;
      for (int row = begin; row < end; row++)
        if ((mask[row] & bit) != 0) local(row);
    });
  }

  int groupBit;
};

class SphereIntegrator : public GroupFix {
 public:
  SphereIntegrator(const Values& settings, const Values& state, World& world)
      : GroupFix(settings, state, world), inertiaFactor(settings.number("inertiaFactor")) {}

  void initialIntegrate(World& world) override { kick(world, world.dt); }
  void finalIntegrate(World& world) override { kick(world, 0); }

 private:
  void kick(World& world, double drift) const {
    dynamics::Atoms& atoms = world.atoms;
    const Kick plan{atoms.x(),
                    atoms.v(),
                    atoms.real("omega", 3),
                    atoms.f(),
                    atoms.real("torque", 3),
                    atoms.mass(),
                    atoms.real("radius"),
                    atoms.mask(),
                    groupBit,
                    world.dt / 2 / world.mv2ToEnergy,
                    inertiaFactor,
                    drift};
    const auto kickRows = MOBILIS_DISPATCH(world.instructionSet, kickSpheres);
    world.forEachChunk(atoms.count, [&](int begin, int end) { kickRows(plan, begin, end); });
  }

  double inertiaFactor;
};

class Gravity : public GroupFix {
 public:
  using GroupFix::GroupFix;

  void postForce(World& world) override {
    double* f = world.atoms.f();
    const double* mass = world.atoms.mass();
    const dynamics::Point pull{signals.at(0), signals.at(1), signals.at(2)};
    forEachMember(world, [=](int row) { (pull * mass[row]).addTo(f, row); });
  }
};

class Freeze : public GroupFix {
 public:
  Freeze(const Values& settings, const Values& state, World& world)
      : GroupFix(settings, state, world), before(dynamics::restored(state, "before", 3)) {}

  void postForce(World& world) override {
    double *f = world.atoms.f(), *torque = world.atoms.real("torque", 3);
    if (world.tally.wantsEnergy) {
      const auto total = dynamics::sumOver<3>(
          world, groupBit, [f](int row, double* sums) { dynamics::Point::at(f, row).addTo(sums, 0); });
      before.assign(total.begin(), total.end());
    }
    forEachMember(world, [=](int row) {
      for (int k = 3 * row; k < 3 * row + 3; k++) f[k] = torque[k] = 0;
    });
  }

  Values save(World&) override { return {{{"before", before}}}; }

 private:
  std::vector<double> before;
};

class HeatFlow : public GroupFix {
 public:
  HeatFlow(const Values& settings, const Values& state, World& world)
      : GroupFix(settings, state, world), specificHeats(settings.exactly("specificHeats", world.typeCount)) {}

  void finalIntegrate(World& world) override {
    double* temperature = world.atoms.real("temperature");
    const double *flow = world.atoms.real("heatflow"), *mass = world.atoms.mass(), *heats = specificHeats.data();
    const std::int32_t* type = world.atoms.type();
    const double dt = world.dt;
    forEachMember(world, [=](int row) { temperature[row] += dt * flow[row] / (heats[type[row] - 1] * mass[row]); });
  }

 private:
  std::vector<double> specificHeats;
};

const dynamics::Registration registrations[] = {{"nve/sphere", dynamics::construct<SphereIntegrator>},
                                                {"gravity", dynamics::construct<Gravity>},
                                                {"freeze", dynamics::construct<Freeze>},
                                                {"heat/flow", dynamics::construct<HeatFlow>}};

}  // namespace
}  // namespace mobilis::granular
