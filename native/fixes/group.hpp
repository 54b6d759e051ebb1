// Loops over a group, and what the fixes that push on atoms from outside share.
#pragma once

#include "dynamics/kernel.hpp"

namespace mobilis::dynamics {

inline Point times(const Point& a, const Point& b) { return {a.x * b.x, a.y * b.y, a.z * b.z}; }
inline Point along(int axis, double length) {
  return {axis == 0 ? length : 0, axis == 1 ? length : 0, axis == 2 ? length : 0};
}
inline void store(const Point& p, double* xyz, std::size_t row) {
  for (int axis = 0; axis < 3; axis++) xyz[3 * row + axis] = p[axis];
}
inline Point pointIn(const Values& settings, const std::string& key) {
  return Point::at(settings.exactly(key, 3).data(), 0);
}

// Zeros if nothing of this length was saved, as when a restart file meets a longer chain.
inline std::vector<double> restored(const Values& state, const std::string& key, std::size_t length) {
  return state.has(key) && state.rows(key).size() == length ? state.rows(key) : std::vector<double>(length);
}

// Calls visit(row, sums) on a group. The totals do not depend on the number of threads.
template <std::size_t length, class Visit>
std::array<double, length> sumOver(World& world, int group, const Visit& visit) {
  const std::int32_t* mask = world.atoms.mask();
  std::vector<std::array<double, length>> parts(World::chunkCount(world.atoms.count));
  world.forEachChunk(world.atoms.count, [&](int begin, int end) {
    std::array<double, length> sums{};
    for (int row = begin; row < end; row++)
      if ((mask[row] & group) != 0) visit(row, sums.data());
    parts[begin / World::chunkLength] = sums;
  });
  std::array<double, length> totals{};
  for (const auto& part : parts)
    for (std::size_t k = 0; k < length; k++) totals[k] += part[k];
  return totals;
}

template <class Visit>
void forGroup(World& world, int group, const Visit& visit) {
  sumOver<1>(world, group, [&](int row, double*) { visit(row); });
}

// Positions as if no atom had ever been wrapped.
struct Unwrapped {
  explicit Unwrapped(World& world) : box(world.box), x(world.atoms.x()), image(world.atoms.integer("image", 3)) {}
  Point operator()(std::size_t row) const {
    return Point::at(x, row) + box.translation(image[3 * row], image[3 * row + 1], image[3 * row + 2]);
  }
  Box box;
  const double* x;
  const std::int32_t* image;
};

// The mass-weighted mean of value(row), and the total mass.
template <class Value>
std::pair<Point, double> massMean(World& world, int group, const Value& value) {
  const double* mass = world.atoms.mass();
  const auto totals = sumOver<4>(world, group, [&](int row, double* sums) {
    (value(row) * mass[row]).addTo(sums, 0);
    sums[3] += mass[row];
  });
  return {Point::at(totals.data(), 0) * (totals[3] > 0 ? 1 / totals[3] : 0), totals[3]};
}

// See src/dynamics/fixes/outside-force.ts.
class OutsideForce : public Kernel {
 public:
  OutsideForce(const Values& settings, const Values& state, World&)
      : group(settings.groupBit()),
        countsVirial(settings.has("countsVirial") && settings.flag("countsVirial")),
        totals(restored(state, "totals", 1 + (settings.has("size") ? settings.integer("size", 0, mostOutputs) : 3))) {}

  Values save(World&) override { return {{{"totals", totals}}}; }

 protected:
  // Sums are the energy, the vector and the virial.
  static constexpr int mostOutputs = 6, virialAt = 1 + mostOutputs, sumCount = virialAt + 6;

  // Calls visit(row, sums, push), where push(force, arm) adds a force that acts over this arm.
  template <class Visit>
  void apply(World& world, const Visit& visit) {
    double* f = world.atoms.f();
    const bool tallies = countsVirial && world.tally.wantsVirial;
    double* shares = tallies && world.tally.wantsPerAtom ? world.atomVirial(fixSource) : nullptr;
    const auto all = sumOver<sumCount>(world, group, [&](std::size_t row, double* sums) {
      visit(row, sums, [&](const Point& force, const Point& arm) {
        force.addTo(f, row);
        if (!tallies) return;
        Virial virial{};
        // The two halves of an outside force's virial differ, and LAMMPS reports this one.
        addVirial(virial, force, arm);
        for (int k = 0; k < 6; k++) sums[virialAt + k] += virial[k];
        for (int k = 0; k < 6 && shares != nullptr; k++) shares[6 * row + k] += virial[k];
      });
    });
    std::copy_n(all.begin(), totals.size(), totals.begin());
    for (int k = 0; k < 6 && tallies; k++) world.tally.virial[fixSource][k] += all[virialAt + k];
  }

  [[noreturn]] static void fail(World& world, const char* kind, std::size_t row) {
    throw Failure(kind, {1.0 * world.atoms.id()[row]});
  }

  int group;
  bool countsVirial;
  std::vector<double> totals;
};

}  // namespace mobilis::dynamics
