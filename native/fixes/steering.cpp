// Fixes that change velocities, positions or the box themselves. Their equations are given in src/dynamics/fixes.
#include "dynamics/noise.hpp"
#include "fixes/thermal.hpp"

namespace mobilis::dynamics {
namespace {

bool isMultiple(const World& world, int every) { return static_cast<std::int64_t>(world.step) % every == 0; }

class LimitedVerlet : public Kernel {
 public:
  LimitedVerlet(const Values& settings, const Values& state, World&)
      : group(settings.groupBit()),
        maxDistance(settings.number("maxDistance")),
        slowed(restored(state, "slowed", 1)[0]) {}

  void postForce(World& world) override {
    if (world.isOpening && !world.isResuming) slowed = 0;
  }
  void initialIntegrate(World& world) override { kick(world, world.dt); }
  void finalIntegrate(World& world) override { kick(world, 0); }
  Values save(World&) override { return {{{"slowed", {slowed}}}}; }

 private:
  void kick(World& world, double drift) {
    double *x = world.atoms.x(), *v = world.atoms.v();
    const double *f = world.atoms.f(), *mass = world.atoms.mass();
    slowed += sumOver<1>(world, group, [&](int row, double* count) {
      Point next = Point::at(v, row) + Point::at(f, row) * (world.dt / 2 / world.mv2ToEnergy / mass[row]);
      const double factor = maxDistance / world.dt / norm(next);
      if (factor < 1) {
        next = next * factor;
        ++*count;
      }
      store(next, v, row);
      (next * drift).addTo(x, row);
    })[0];
  }

  int group;
  double maxDistance, slowed;
};

class RescalingThermostat : public Kernel {
 public:
  RescalingThermostat(const Values& settings, const Values& state, World&)
      : group(settings.groupBit()),
        method(settings.integer("method", 0, csvr)),
        every(settings.integer("every", 1, INT32_MAX)),
        key(settings.groupBit("key")),
        window(settings.number("window")),
        fraction(settings.number("fraction")),
        dampingTime(settings.number("dampingTime")),
        taken(restored(state, "taken", 1)[0]),
        thermal(settings, 1) {}

  void endOfStep(World& world) override {
    if (!isMultiple(world, every)) return;
    const double kinetic = dot(thermal.measure(world, signals), {1, 1, 1});
    if (!(thermal.freedom >= 1 && std::isfinite(thermal.freedom))) return;
    if (kinetic == 0) throw Failure("cold", {});
    const double squared = squaredFactor(world, kinetic / (thermal.freedom * world.boltzmann));
    if (squared != 1) thermal.scale(world, group, Point{1, 1, 1} * std::sqrt(squared));
    taken += kinetic * (1 - squared) / 2;
  }

  Values save(World&) override { return {{{"taken", {taken}}}}; }

 private:
  enum Method { berendsen, rescale, csvr };

  double squaredFactor(const World& world, double now) const {
    const double ratio = signals.at(0) / now;
    if (method == berendsen) return 1 + world.dt / dampingTime * (ratio - 1);
    if (method == rescale) return std::abs(now - signals[0]) > window ? 1 + fraction * (ratio - 1) : 1;
    const double kept = std::exp(-world.dt / dampingTime), fresh = (1 - kept) * ratio / thermal.freedom;
    const auto [first, others] = drawSquares(world, thermal.freedom - 1);
    return std::pow(std::sqrt(kept) + first * std::sqrt(fresh), 2) + fresh * others;
  }

  std::pair<double, double> drawSquares(const World& world, double count) const {
    const StepNoise noise(key, static_cast<std::uint64_t>(world.step));
    std::uint32_t drawn = 0;
    const auto uniform = [&] { return noise(drawn++).x + 0.5; };
    const auto gaussian = [&] {
      const double size = std::sqrt(-2 * std::log(uniform()));
      return size * std::cos(2 * M_PI * uniform());
    };
    const double first = gaussian();
    if (count <= 0) return {first, 0};
    const double boost = count < 2 ? std::pow(uniform(), 2 / count) : 1, d = count / 2 + (count < 2 ? 1 : 0) - 1.0 / 3;
    for (;;) {
      const double x = gaussian(), v = std::pow(1 + x / std::sqrt(9 * d), 3);
      if (v > 0 && std::log(uniform()) < x * x / 2 + d - d * v + d * std::log(v)) return {first, 2 * d * v * boost};
    }
  }

  int group, method, every;
  std::uint32_t key;
  double window, fraction, dampingTime, taken;
  Thermal thermal;
};

class BerendsenBarostat : public Kernel {
 public:
  BerendsenBarostat(const Values& settings, const Values&, World&)
      : group(settings.groupBit()),
        rates(pointIn(settings, "rates")),
        coupling(pointIn(settings, "coupling")),
        tailVirial(settings.number("tailVirial")),
        thermal(settings, 3) {}

  void endOfStep(World& world) override {
    Point push = thermal.measure(world, signals);
    for (const Virial& part : world.tally.virial) push = push + Point::at(part.data(), 0);
    Box& box = world.box;
    const Box old = box;
    const double volume = box.length(0) * box.length(1) * (world.dimension == 3 ? box.length(2) : 1);
    double* x = world.atoms.x();
    for (int axis = 0; axis < 3; axis++) {
      if (rates[axis] <= 0) continue;
      Point coupled;
      for (int other = 0; other < 3; other++)
        coupled = coupled + along(other, coupling[other] == coupling[axis] ? 1 : 0);
      const double inner = dot(push, coupled) / dot(coupled, coupled);
      const double pressure = (inner + tailVirial / volume) / volume * world.energyDensityToPressure;
      const double factor = std::cbrt(1 - world.dt * rates[axis] * (signals.at(axis) - pressure));
      if (!(factor > 0.5 && factor < 2)) throw Failure("box", {});
      const auto move = [factor, centre = (box.lo[axis] + box.hi[axis]) / 2](double& at) {
        at = centre + (at - centre) * factor;
      };
      move(box.lo[axis]);
      move(box.hi[axis]);
      forGroup(world, group, [&](std::size_t row) { move(x[3 * row + axis]); });
    }
    for (const auto& follow : world.onDilation) follow(old);
  }

 private:
  int group;
  Point rates, coupling;
  double tailVirial;
  Thermal thermal;
};

class Momentum : public Kernel {
 public:
  Momentum(const Values& settings, const Values&, World&)
      : group(settings.groupBit()),
        every(settings.integer("every", 1, INT32_MAX)),
        axes(pointIn(settings, "axes")),
        isAngular(settings.flag("angular")),
        rescales(settings.flag("rescale")) {}

  void endOfStep(World& world) override {
    if (!isMultiple(world, every)) return;
    double* v = world.atoms.v();
    const auto meanSquare = [&] {
      return massMean(world, group, [&](int row) { return along(0, dot(Point::at(v, row), Point::at(v, row))); })
          .first.x;
    };
    const double before = rescales ? meanSquare() : 0;
    const Point mean = times(massMean(world, group, [&](int row) { return Point::at(v, row); }).first, axes);
    forGroup(world, group, [&](int row) { (-mean).addTo(v, row); });
    if (isAngular) stopRotation(world);
    const double after = rescales ? meanSquare() : 0;
    if (after > 0)
      forGroup(world, group, [&](int row) { store(Point::at(v, row) * std::sqrt(before / after), v, row); });
  }

 private:
  void stopRotation(World& world) const {
    const Unwrapped unwrapped(world);
    double* v = world.atoms.v();
    const double* mass = world.atoms.mass();
    const Point centre = massMean(world, group, unwrapped).first;
    // The three columns of the inertia, and the angular momentum.
    const auto all = sumOver<12>(world, group, [&](int row, double* sums) {
      const Point r = unwrapped(row) - centre;
      for (int k = 0; k < 3; k++) (cross(r, cross(along(k, 1), r)) * mass[row]).addTo(sums, k);
      (cross(r, Point::at(v, row)) * mass[row]).addTo(sums, 3);
    });
    const double size = all[0] + all[4] + all[8];
    if (size == 0) return;
    const auto column = [&](int k) { return Point::at(all.data(), k) + along(k, 1e-12 * size); };
    const Point a = column(0), b = column(1), c = column(2), momentum = Point::at(all.data(), 3);
    const Point omega = Point{dot(momentum, cross(b, c)), dot(momentum, cross(c, a)), dot(momentum, cross(a, b))} *
                        (1 / dot(a, cross(b, c)));
    forGroup(world, group, [&](int row) { cross(unwrapped(row) - centre, omega).addTo(v, row); });
  }

  int group, every;
  Point axes;
  bool isAngular, rescales;
};

class Recenter : public Kernel {
 public:
  Recenter(const Values& settings, const Values& state, World&)
      : group(settings.groupBit()),
        shifted(settings.groupBit("shifted")),
        axes(pointIn(settings, "axes")),
        fractional(pointIn(settings, "fractional")),
        point(pointIn(settings, "point")),
        shift(restored(state, "shift", 3)) {}

  void initialIntegrate(World& world) override {
    const Box& box = world.box;
    const Point centre = massMean(world, group, Unwrapped(world)).first;
    const Point lo = box.origin() + Point{std::min({0.0, box.xy, box.xz, box.xy + box.xz}), std::min(0.0, box.yz), 0};
    const Point extent{box.length(0) + std::abs(box.xy) + std::abs(box.xz), box.length(1) + std::abs(box.yz),
                       box.length(2)};
    for (int axis = 0; axis < 3; axis++) {
      const double target = fractional[axis] != 0 ? lo[axis] + point[axis] * extent[axis] : point[axis];
      shift[axis] = axes[axis] != 0 ? target - centre[axis] : 0;
    }
    double* x = world.atoms.x();
    forGroup(world, shifted, [&](int row) { Point::at(shift.data(), 0).addTo(x, row); });
  }

  Values save(World&) override { return {{{"shift", shift}}}; }

 private:
  int group, shifted;
  Point axes, fractional, point;
  std::vector<double> shift;
};

class ReflectingWalls : public Kernel {
 public:
  ReflectingWalls(const Values& settings, const Values&, World&)
      : group(settings.groupBit()), faces(settings.indices("faces", 1, 6)) {}

  void initialIntegrate(World& world) override {
    double *x = world.atoms.x(), *v = world.atoms.v();
    forGroup(world, group, [&](std::size_t row) {
      for (std::size_t wall = 0; wall < faces.size(); wall++) {
        const std::size_t k = 3 * row + faces[wall] / 2;
        const double position = signals.at(wall);
        if (faces[wall] % 2 == 0 ? x[k] >= position : x[k] <= position) continue;
        x[k] = position + (position - x[k]);
        v[k] = -v[k];
      }
    });
  }

 private:
  int group;
  std::vector<int> faces;
};

const Registration registrations[] = {{"limited verlet", construct<LimitedVerlet>},
                                      {"rescaling thermostat", construct<RescalingThermostat>},
                                      {"berendsen barostat", construct<BerendsenBarostat>},
                                      {"momentum", construct<Momentum>},
                                      {"recenter", construct<Recenter>},
                                      {"reflecting walls", construct<ReflectingWalls>}};

}  // namespace
}  // namespace mobilis::dynamics
