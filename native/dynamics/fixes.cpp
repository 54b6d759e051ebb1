// Integrators, thermostats and the barostat. Their equations are given in src/dynamics/fixes.
#include "dynamics/cell_rescaling.hpp"
#include "dynamics/nose_hoover.hpp"

namespace mobilis::dynamics {
namespace {

class VelocityVerlet : public Kernel {
 public:
  VelocityVerlet(const Values& settings, const Values&, World&) : group(settings.groupBit()) {}

  void initialIntegrate(World& world) override { kick<true>(world); }
  void finalIntegrate(World& world) override { kick<false>(world); }

 private:
  template <bool alsoDrift>
  void kick(World& world) const {
    double *x = world.atoms.x(), *v = world.atoms.v();
    const double *f = world.atoms.f(), *mass = world.atoms.mass();
    const std::int32_t* mask = world.atoms.mask();
    world.forEachChunk(world.atoms.count,
                       [=, dt = world.dt, halfKick = world.dt / 2 / world.mv2ToEnergy](int begin, int end) {
                         for (int i = begin; i < end; i++) {
                           if ((mask[i] & group) == 0) continue;
                           (Point::at(f, i) * (halfKick / mass[i])).addTo(v, i);
                           if (alsoDrift) (Point::at(v, i) * dt).addTo(x, i);
                         }
                       });
  }

  int group;
};

class Langevin : public Kernel {
 public:
  Langevin(const Values& settings, const Values&, World&)
      : group(settings.groupBit()),
        key(settings.groupBit("key")),
        dampingTime(settings.number("dampingTime")),
        zeroesTotal(settings.flag("zeroesTotal")),
        isGjf(settings.flag("isGjf")),
        thermal(Thermal::optional(settings, 1)) {}

  void postForce(World& world) override {
    double* f = world.atoms.f();
    const double *v = world.atoms.v(), *mass = world.atoms.mass();
    const std::int32_t *mask = world.atoms.mask(), *id = world.atoms.id();
    const double friction = world.mv2ToEnergy / dampingTime;
    const double variance = 24 * world.boltzmann * signals.at(0) * friction / world.dt;
    const auto step = static_cast<std::uint64_t>(world.step);
    const StepNoise now(key, step), next(key, step + 1);
    const double scale = isGjf ? 1 / (1 + world.dt / (2 * dampingTime)) : 1;
    const int count = world.atoms.count;
    Thermal* const biased = thermal.get();
    if (biased != nullptr) biased->findBias(world, signals);
    std::vector<std::pair<Point, int>> sums(World::chunkCount(count));
    world.forEachChunk(count, [&](int begin, int end) {
      std::pair<Point, int> sum;
      for (int i = begin; i < end; i++) {
        if ((mask[i] & group) == 0) continue;
        Point draw = isGjf ? (now(id[i]) + next(id[i])) * 0.5 : now(id[i]);
        if (world.dimension == 2) draw.z = 0;
        Point velocity = Point::at(v, i);
        if (biased != nullptr) {
          velocity = velocity - biased->biasOf(i);
          draw = {velocity.x == 0 ? 0 : draw.x, velocity.y == 0 ? 0 : draw.y, velocity.z == 0 ? 0 : draw.z};
        }
        const Point noise = draw * (scale * std::sqrt(variance * mass[i]));
        (noise - velocity * (scale * friction * mass[i]) + Point::at(f, i) * (scale - 1)).addTo(f, i);
        sum = {sum.first + noise, sum.second + 1};
      }
      sums[begin / World::chunkLength] = sum;
    });
    if (!zeroesTotal) return;
    std::pair<Point, int> total;
    for (const auto& sum : sums) total = {total.first + sum.first, total.second + sum.second};
    for (int i = 0; i < count; i++) {
      if ((mask[i] & group) != 0) (total.first * (-1.0 / total.second)).addTo(f, i);
    }
  }

 private:
  int group;
  std::uint32_t key;
  double dampingTime;
  bool zeroesTotal, isGjf;
  std::unique_ptr<Thermal> thermal;
};

class Planar : public Kernel {
 public:
  Planar(const Values& settings, const Values&, World&) : group(settings.groupBit()) {}

  void postForce(World& world) override {
    Atoms& atoms = world.atoms;
    const std::int32_t* mask = atoms.mask();
    const auto zero = [&](const char* name, int first, int last) {
      if (!atoms.has(name)) return;
      double* values = atoms.real(name, 3);
      for (int i = 0; i < atoms.count; i++) {
        if ((mask[i] & group) != 0) values[3 * i + first] = values[3 * i + last] = 0;
      }
    };
    zero("v", 2, 2);
    zero("f", 2, 2);
    zero("omega", 0, 1);
    zero("torque", 0, 1);
  }

 private:
  int group;
};

const Registration registrations[] = {{"velocity-verlet", construct<VelocityVerlet>},
                                      {"langevin", construct<Langevin>},
                                      {"cell rescaling", construct<CellRescaling>},
                                      {"planar", construct<Planar>},
                                      {"nose-hoover", construct<NoseHoover>}};

}  // namespace
}  // namespace mobilis::dynamics
