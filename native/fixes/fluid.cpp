// Drag and buoyancy. It mirrors src/dynamics/granular/fluid.ts, where the equations are given.
#include "fixes/field.hpp"

namespace mobilis::dynamics {
namespace {

double ballVolume(double radius) { return 4.0 / 3 * M_PI * radius * radius * radius; }

class SolidFractions {
 public:
  // Spheres are added in the order of their rows, so that the sums do not depend on the number of threads.
  void fill(World& world, double cellSize, double maxCells) {
    const Box& box = world.box;
    const double *x = world.atoms.x(), *radius = world.atoms.real("radius");
    const int count = world.atoms.count;
    for (const Stencil& stencil : stencils)
      for (const auto& [cell, weight] : stencil) volumes[cell] = 0;
    stencils.clear();
    if (count == 0) return;
    const double edge = cellSize > 0 ? cellSize : 6 * *std::max_element(radius, radius + count);
    cellVolume = 1;
    for (int axis = 0; axis < 3; axis++) {
      counts[axis] = std::max(1.0, std::floor(box.length(axis) / edge));
      const bool shrinks = std::max(box.faces[axis][0], box.faces[axis][1]) >= Face::shrink;
      cellVolume *= std::max(box.length(axis) / counts[axis], shrinks ? edge : 0);
    }
    const double cells = counts[0] * counts[1] * counts[2];
    if (!(cells <= std::min(maxCells, 1e8))) throw Failure("void cells", {});
    volumes.resize(static_cast<std::size_t>(cells));
    stencils.resize(count);
    forGroup(world, 1, [&](int row) { stencils[row] = stencilAt(box, box.fractional(Point::at(x, row))); });
    for (int row = 0; row < count; row++)
      for (const auto& [cell, weight] : stencils[row]) volumes[cell] += weight * ballVolume(radius[row]);
  }

  double around(std::size_t row, double radius) const {
    double others = 0;
    for (const auto& [cell, weight] : stencils[row]) others += weight * (volumes[cell] - weight * ballVolume(radius));
    return others / cellVolume;
  }

 private:
  using Stencil = std::array<std::pair<int, double>, 8>;

  Stencil stencilAt(const Box& box, const Point& s) const {
    Stencil stencil;
    stencil.fill({0, 1.0});
    for (int axis = 0; axis < 3; axis++) {
      const double n = counts[axis], at = s[axis] * n - 0.5, below = std::floor(at);
      // fmax also keeps a position that is not a number inside the grid.
      const auto inside = [&](double k) {
        return static_cast<int>(std::fmin(std::fmax(box.isPeriodic(axis) ? k - n * std::floor(k / n) : k, 0), n - 1));
      };
      const int a = inside(below), b = inside(below + 1);
      const double share = a == b ? 0 : at - below;
      for (int corner = 0; corner < 8; corner++) {
        const bool isUpper = ((corner >> (2 - axis)) & 1) != 0;
        auto& [cell, weight] = stencil[corner];
        cell = cell * static_cast<int>(n) + (isUpper ? b : a);
        weight *= isUpper ? share : 1 - share;
      }
    }
    return stencil;
  }

  std::array<double, 3> counts{};
  double cellVolume = 1;
  std::vector<double> volumes;
  std::vector<Stencil> stencils;
};

class Fluid : public OutsideForce {
 public:
  Fluid(const Values& settings, const Values& state, World& world)
      : OutsideForce(settings, state, world),
        isCrowded(settings.flag("isCrowded")),
        lifted(settings.groupBit("lifted")),
        regionAt(settings.integer("regionAt", 0, INT32_MAX)),
        density(settings.number("density")),
        viscosity(settings.number("viscosity")),
        cellSize(settings.number("cellSize")),
        limits(settings.exactly("limits", 4)),
        fields(settings, 6),
        solid(settings, "region") {}

  void postForce(World& world) override {
    const double *x = world.atoms.x(), *v = world.atoms.v(), *mass = world.atoms.mass(),
                 *radii = world.atoms.real("radius");
    const std::int32_t *mask = world.atoms.mask(), *id = world.atoms.id();
    fields.bind(world, signals);
    solid.place(signals, regionAt);
    if (isCrowded) fractions.fill(world, cellSize, limits[maxCells]);
    apply(world, [&](std::size_t row, double* sums, const auto& push) {
      if (!solid.holds(Point::at(x, row))) return;
      FieldProgram::Stack values;
      fields.run(row, values);
      const double radius = radii[row];
      const double voidFraction = isCrowded ? std::max(limits[leastVoid], 1 - fractions.around(row, radius)) : 1;
      const Point slip = Point::at(values.data(), 0) - Point::at(v, row);
      const double reynolds = 2 * radius * density * voidFraction * norm(slip) / viscosity;
      const double friction = M_PI * viscosity * radius * (isCrowded ? diFelice(reynolds, voidFraction) : 6);
      const double stiffness = friction * world.dt / mass[row];
      if (!(stiffness < limits[unstable] && std::isfinite(reynolds))) fail(world, "unstable drag", row);
      if (stiffness > limits[coarse] && !isCoarse.exchange(true)) world.notify("coarse drag", {1.0 * id[row]});
      if (!isCrowded && reynolds > 1 && !isFast.exchange(true)) world.notify("fast flow", {1.0 * id[row]});
      const double displaced = (mask[row] & lifted) != 0 ? density * ballVolume(radius) : 0;
      const Point force = slip * (friction * world.mv2ToEnergy) - Point::at(values.data(), 1) * displaced;
      push(force, {});
      force.addTo(sums + 1, 0);
    });
  }

 private:
  enum Limit { leastVoid, maxCells, coarse, unstable };

  // Force over slip velocity, in units of πμR.
  static double diFelice(double reynolds, double voidFraction) {
    const double distance = 1.5 - std::log10(reynolds), root = 0.63 * std::sqrt(reynolds) + 4.8;
    return root * root / 4 * std::pow(voidFraction, 1 - (3.7 - 0.65 * std::exp(-distance * distance / 2)));
  }

  bool isCrowded;
  int lifted, regionAt;
  double density, viscosity, cellSize;
  std::vector<double> limits;
  FieldProgram fields;
  Solid solid;
  SolidFractions fractions;
  std::atomic<bool> isCoarse{false}, isFast{false};
};

const Registration registration{"fluid", construct<Fluid>};

}  // namespace
}  // namespace mobilis::dynamics
