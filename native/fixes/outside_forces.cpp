// Imposed forces, walls, indenters, springs and friction. Their equations are given in src/dynamics/fixes.
#include "fixes/field.hpp"

namespace mobilis::dynamics {
namespace {

class ImposedForce : public OutsideForce {
 public:
  ImposedForce(const Values& settings, const Values& state, World& world)
      : OutsideForce(settings, state, world),
        keep(pointIn(settings, "keep")),
        fields(settings, 4),
        solid(settings, "region") {
    if (!settings.has("fieldCode")) return;
    every = settings.integer("every", 1, INT32_MAX);
    regionAt = settings.integer("regionAt", 0, INT32_MAX);
    isMean = settings.flag("isMean");
    givesEnergy = settings.flag("givesEnergy");
    isPlain = false;
  }

  void postForce(World& world) override {
    double* f = world.atoms.f();
    if (isPlain && !world.tally.wantsEnergy && !countsVirial) {
      const Point added{signals.at(0), signals.at(1), signals.at(2)};
      return forGroup(world, group, [&](int row) { store(times(Point::at(f, row), keep) + added, f, row); });
    }
    fields.bind(world, signals);
    solid.place(signals, regionAt);
    const Unwrapped unwrapped(world);
    const Point mean = isMean ? times(meanForce(world), Point{1, 1, 1} - keep) : Point{};
    const bool isDue = static_cast<std::int64_t>(world.step) % every == 0;
    apply(world, [&](std::size_t row, double* sums, const auto& push) {
      if (!solid.holds(Point::at(unwrapped.x, row))) return;
      Point::at(f, row).addTo(sums + 1, 0);
      if (!isDue) return;
      FieldProgram::Stack values;
      fields.run(row, values);
      const Point force = Point::at(values.data(), 0), position = unwrapped(row);
      if (!std::isfinite(force.x + force.y + force.z + values[3])) fail(world, "formula", row);
      store(times(Point::at(f, row), keep) + mean, f, row);
      push(force, position);
      sums[0] += givesEnergy ? values[3] : -dot(force, position);
    });
  }

 private:
  Point meanForce(World& world) const {
    const double *x = world.atoms.x(), *f = world.atoms.f();
    const auto all = sumOver<4>(world, group, [&](int row, double* sums) {
      if (!solid.holds(Point::at(x, row))) return;
      Point::at(f, row).addTo(sums, 0);
      sums[3]++;
    });
    return Point::at(all.data(), 0) * (1 / std::max(all[3], 1.0));
  }

  Point keep;
  FieldProgram fields;
  Solid solid;
  int every = 1, regionAt = 0;
  bool isMean = false, givesEnergy = false, isPlain = true;
};

struct WallLaw {
  enum Kind { lj93, lj126, lj1043, harmonic };

  WallLaw(int kind, double epsilon, double sigma, double cutoff)
      : kind(kind), epsilon(epsilon), sigma(sigma), cutoff(cutoff) {
    offset = (*this)(cutoff).first;
  }

  // The energy and the force away from the wall.
  std::pair<double, double> operator()(double r) const {
    if (kind == harmonic) return {epsilon * (cutoff - r) * (cutoff - r), 2 * epsilon * (cutoff - r)};
    const double s = sigma / r, s3 = s * s * s, s6 = s3 * s3;
    if (kind == lj93) return {epsilon * s3 * (2.0 / 15 * s6 - 1) - offset, epsilon * s3 * (1.2 * s6 - 3) / r};
    if (kind == lj126) return {4 * epsilon * s6 * (s6 - 1) - offset, 24 * epsilon * s6 * (2 * s6 - 1) / r};
    const double s4 = s3 * s, deep = r + 0.61 / M_SQRT2 * sigma, size = 2 * M_PI * epsilon;
    const double bulk = M_SQRT2 / 3 * std::pow(sigma / deep, 3);
    return {size * (s4 * (0.4 * s6 - 1) - bulk) - offset, size * (4 * s4 * (s6 - 1) / r - 3 * bulk / deep)};
  }

  int kind;
  double epsilon, sigma, cutoff, offset = 0;
};

class FlatWalls : public OutsideForce {
 public:
  FlatWalls(const Values& settings, const Values& state, World& world)
      : OutsideForce(settings, state, world),
        law(settings.integer("law", 0, WallLaw::harmonic)),
        faces(settings.indices("faces", 1, 6)),
        cutoffs(settings.exactly("cutoffs", std::min<std::size_t>(faces.size(), mostOutputs))) {}

  void postForce(World& world) override {
    const double* x = world.atoms.x();
    std::vector<WallLaw> laws;
    laws.reserve(cutoffs.size());
    for (std::size_t k = 0; k < cutoffs.size(); k++)
      laws.emplace_back(law, signals.at(3 * k + 1), signals.at(3 * k + 2), cutoffs[k]);
    apply(world, [&](std::size_t row, double* sums, const auto& push) {
      for (std::size_t k = 0; k < laws.size(); k++) {
        const int axis = faces[k] / 2;
        const double sign = faces[k] % 2 == 0 ? 1 : -1, r = sign * (x[3 * row + axis] - signals[3 * k]);
        if (r >= cutoffs[k]) continue;
        if (!(r > 0)) fail(world, "behind wall", row);
        const auto [energy, force] = laws[k](r);
        push(along(axis, sign * force), along(axis, sign * r));
        sums[0] += energy;
        sums[1 + k] -= sign * force;
      }
    });
  }

 private:
  int law;
  std::vector<int> faces;
  std::vector<double> cutoffs;
};

class RegionWall : public OutsideForce {
 public:
  RegionWall(const Values& settings, const Values& state, World& world)
      : OutsideForce(settings, state, world),
        kind(settings.integer("law", 0, WallLaw::harmonic)),
        cutoff(settings.number("cutoff")),
        solid(settings, "region") {}

  void postForce(World& world) override {
    const double* x = world.atoms.x();
    const WallLaw law(kind, signals.at(0), signals.at(1), cutoff);
    solid.place(signals, 2);
    apply(world, [&](std::size_t row, double* sums, const auto& push) {
      if (!solid.holds(Point::at(x, row))) fail(world, "behind wall", row);
      solid.forEachTouch(Point::at(x, row), cutoff, [&](int, const granular::Touch& touch) {
        const double r = norm(touch.separation);
        if (r == 0) fail(world, "behind wall", row);
        const auto [energy, size] = law(r);
        push(touch.separation * (size / r), touch.separation);
        sums[0] += energy;
        (touch.separation * (-size / r)).addTo(sums + 1, 0);
      });
    });
  }

 private:
  int kind;
  double cutoff;
  Solid solid;
};

class Indenter : public OutsideForce {
 public:
  Indenter(const Values& settings, const Values& state, World& world)
      : OutsideForce(settings, state, world),
        stiffness(settings.number("stiffness")),
        sign(settings.number("sign")),
        isPlane(settings.flag("isPlane")),
        axes(pointIn(settings, "axes")) {}

  void postForce(World& world) override {
    const double* x = world.atoms.x();
    const Point center{signals.at(0), signals.at(1), signals.at(2)};
    const double radius = signals.at(3);
    apply(world, [&](std::size_t row, double* sums, const auto& push) {
      const Point offset = times(Point::at(x, row) - center, axes),
                  d = isPlane ? offset : world.box.nearestImage(offset);
      const double r = isPlane ? d.x + d.y + d.z : norm(d), depth = sign * (radius - r);
      if (depth <= 0) return;
      const Point force = d * (r == 0 ? 0 : sign * stiffness * depth * depth / r);
      push(force, d);
      sums[0] += stiffness * depth * depth * depth / 3;
      (-force).addTo(sums + 1, 0);
    });
  }

 private:
  double stiffness, sign;
  bool isPlane;
  Point axes;
};

class SelfSpring : public OutsideForce {
 public:
  SelfSpring(const Values& settings, const Values& state, World& world)
      : OutsideForce(settings, state, world),
        stiffness(settings.number("stiffness")),
        axes(pointIn(settings, "axes")),
        column(settings.text("column")) {}

  void postForce(World& world) override {
    const Unwrapped unwrapped(world);
    const double* origin = world.atoms.real(column, 3);
    apply(world, [&](std::size_t row, double* sums, const auto& push) {
      const Point d = times(unwrapped(row) - Point::at(origin, row), axes);
      push(d * -stiffness, d);
      sums[0] += stiffness * dot(d, d) / 2;
    });
  }

 private:
  double stiffness;
  Point axes;
  std::string column;
};

class Spring : public OutsideForce {
 public:
  Spring(const Values& settings, const Values& state, World& world)
      : OutsideForce(settings, state, world),
        stiffness(settings.number("stiffness")),
        length(settings.number("length")),
        axes(pointIn(settings, "axes")),
        point(pointIn(settings, "point")),
        partner(settings.groupBit("partner")) {}

  void postForce(World& world) override {
    const Unwrapped unwrapped(world);
    const auto own = massMean(world, group, unwrapped), other = massMean(world, partner, unwrapped);
    const Point d = times((partner == 0 ? point : other.first - point) - own.first, axes);
    const double r = norm(d), stretch = r - length;
    const Point force = d * (r > 0 ? stiffness * stretch / r : 0);
    double* f = world.atoms.f();
    const double* mass = world.atoms.mass();
    forGroup(world, group, [&](int row) { (force * (mass[row] / own.second)).addTo(f, row); });
    forGroup(world, partner, [&](int row) { (force * (-mass[row] / other.second)).addTo(f, row); });
    totals = {stiffness * stretch * stretch / 2, force.x, force.y, force.z, std::copysign(norm(force), stretch)};
  }

 private:
  double stiffness, length;
  Point axes, point;
  int partner;
};

class Viscous : public Kernel {
 public:
  Viscous(const Values& settings, const Values&, World& world)
      : group(settings.groupBit()), frictions(settings.exactly("frictions", world.typeCount)) {}

  void postForce(World& world) override {
    double *f = world.atoms.f(), *v = world.atoms.v();
    const std::int32_t* type = world.atoms.type();
    forGroup(world, group, [&](int row) { (Point::at(v, row) * -frictions[type[row] - 1]).addTo(f, row); });
  }

 private:
  int group;
  std::vector<double> frictions;
};

const Registration registrations[] = {{"imposed-force", construct<ImposedForce>},
                                      {"flat walls", construct<FlatWalls>},
                                      {"region wall", construct<RegionWall>},
                                      {"indenter", construct<Indenter>},
                                      {"self spring", construct<SelfSpring>},
                                      {"spring", construct<Spring>},
                                      {"viscous", construct<Viscous>}};

}  // namespace
}  // namespace mobilis::dynamics
