// Temperatures with a bias. It mirrors src/dynamics/thermometer.ts.
#pragma once

#include "fixes/solid.hpp"

namespace mobilis::dynamics {

class Thermal {
 public:
  // Its signals begin at `signalsAt`.
  Thermal(const Values& settings, std::size_t signalsAt)
      : group(settings.groupBit("thermalGroup")),
        bias(static_cast<Bias>(settings.indices("thermalKinds", 2, 5).at(0))),
        spin(static_cast<Spin>(settings.indices("thermalKinds", 2, 5).at(1))),
        flowing(Point{1, 1, 1} - pointIn(settings, "thermalAxes")),
        perAtom(settings.exactly("thermalFreedom", 2)[0]),
        offset(settings.exactly("thermalFreedom", 2)[1]),
        solid(settings, "thermal"),
        signalsAt(signalsAt) {}

  // Null for a kernel that was given no thermometer.
  static std::unique_ptr<Thermal> optional(const Values& settings, std::size_t signalsAt) {
    return settings.has("thermalGroup") ? std::make_unique<Thermal>(settings, signalsAt) : nullptr;
  }

  // Makes `biasOf` good for the present positions and velocities.
  void findBias(World& world, const std::vector<double>& signals) {
    x = world.atoms.x();
    v = world.atoms.v();
    solid.place(signals, signalsAt);
    box = world.box;
    boxFlow = world.flow;
    if (bias == Bias::com) mean = massMean(world, group, [&](int row) { return Point::at(v, row); }).first;
  }

  Point biasOf(int row) const {
    if (bias == Bias::partial) return times(Point::at(v, row), flowing);
    if (bias == Bias::region && !solid.holds(Point::at(x, row))) return Point::at(v, row);
    return bias == Bias::deform ? boxFlow.at(box, Point::at(x, row)) : mean;
  }

  // Σ m v² of the thermal motion along each axis. It also finds the bias and `freedom`.
  Point measure(World& world, const std::vector<double>& signals) {
    findBias(world, signals);
    const double* mass = world.atoms.mass();
    const double* radius = spin == Spin::none ? nullptr : world.atoms.real("radius");
    const double* omega = spin == Spin::none ? nullptr : world.atoms.real("omega", 3);
    const auto totals = sumOver<4>(world, group, [&](int row, double* sums) {
      if (bias == Bias::region && !solid.holds(Point::at(x, row))) return;
      const Point thermal = Point::at(v, row) - biasOf(row);
      if (spin != Spin::only) (times(thermal, thermal) * mass[row]).addTo(sums, 0);
      if (radius != nullptr) {
        const Point rim = Point::at(omega, row) * radius[row];
        (times(rim, rim) * (sphereInertia * mass[row])).addTo(sums, 0);
      }
      sums[3]++;
    });
    freedom = perAtom * totals[3] + offset;
    return Point::at(totals.data(), 0) * world.mv2ToEnergy;
  }

  // Multiplies the thermal part of a group's velocities.
  void scale(World& world, int scaled, const Point& factors) const {
    forGroup(world, scaled, [&](int row) {
      const Point flow = biasOf(row);
      store(flow + times(Point::at(v, row) - flow, factors), v, row);
    });
  }

  double freedom = 0;

 private:
  enum class Bias { none, partial, region, com, deform };
  enum class Spin { none, also, only };
  static constexpr double sphereInertia = 0.4;

  int group;
  Bias bias;
  Spin spin;
  Point flowing, mean;
  Box box;
  Flow boxFlow;
  double perAtom, offset;
  Solid solid;
  std::size_t signalsAt;
  double *x = nullptr, *v = nullptr;
};

}  // namespace mobilis::dynamics
