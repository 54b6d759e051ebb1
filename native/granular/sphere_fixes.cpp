// Motion, gravity, freezing and heating of spheres. They mirror src/dynamics/granular/fixes.ts.
#include "dynamics/kernel.hpp"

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

 private:
  int groupBit;
};

class SphereIntegrator : public GroupFix {
 public:
  SphereIntegrator(const Values& settings, const Values& state, World& world)
      : GroupFix(settings, state, world), inertiaFactor(settings.number("inertiaFactor")) {}

  void initialIntegrate(World& world) override { kick<true>(world); }
  void finalIntegrate(World& world) override { kick<false>(world); }

 private:
  template <bool drifts>
  void kick(World& world) const {
    dynamics::Atoms& atoms = world.atoms;
    double *x = atoms.x(), *v = atoms.v(), *omega = atoms.real("omega", 3);
    const double *f = atoms.f(), *torque = atoms.real("torque", 3), *mass = atoms.mass();
    const double* radius = atoms.real("radius");
    const double dt = world.dt, halfStep = dt / 2 / world.mv2ToEnergy, factor = inertiaFactor;
    forEachMember(world, [=](int row) {
      const double arm = factor * radius[row] * radius[row];
      const double angular = halfStep / (mass[row] * arm), linear = angular * arm;
      for (int k = 3 * row; k < 3 * row + 3; k++) {
        const double velocity = v[k] + linear * f[k];
        v[k] = velocity;
        if constexpr (drifts) x[k] += dt * velocity;
        omega[k] += angular * torque[k];
      }
    });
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
  using GroupFix::GroupFix;

  void postForce(World& world) override {
    double *f = world.atoms.f(), *torque = world.atoms.real("torque", 3);
    forEachMember(world, [=](int row) {
      for (int k = 3 * row; k < 3 * row + 3; k++) f[k] = torque[k] = 0;
    });
  }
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
