// What the faces of the box do, as in src/dynamics/engine/boundaries.ts.
#pragma once

#include "dynamics/world.hpp"

namespace mobilis::dynamics {

constexpr double farthestImage = 1e6;

inline void checkBox(const Box& box) {
  for (int axis = 0; axis < 3; axis++) {
    if (!(box.length(axis) > 0 && box.width(axis) > 0 && std::isfinite(box.width(axis)))) throw Failure("box", {});
  }
}

// Throws a Failure that names the atoms for which isBad(row) holds, if there are any.
template <class Test>
void failFor(World& world, const char* kind, Test isBad) {
  std::vector<double> ids;
  const std::int32_t* id = world.atoms.id();
  for (int row = 0; row < world.atoms.count; row++) {
    if (isBad(row)) ids.push_back(id[row]);
  }
  if (!ids.empty()) throw Failure(kind, ids);
}

// Brings atoms back through periodic faces. In a run, one that has crossed the whole box has blown up.
inline void wrapAtoms(World& world, double mostInARun = 1) {
  const Box& box = world.box;
  double* x = world.atoms.x();
  std::int32_t* image = world.atoms.integer("image", 3);
  const auto turnsOf = [&](int row) {
    const Point s = box.fractional(Point::at(x, row));
    // The product keeps a NaN or an infinity along an open axis in sight.
    const auto along = [&](int axis) { return box.isPeriodic(axis) ? std::floor(s[axis]) : 0 * s[axis]; };
    return Point{along(0), along(1), along(2)};
  };
  const double most = world.isOpening ? farthestImage : mostInARun;
  double* v = world.atoms.v();
  const std::int32_t* mask = world.atoms.mask();
  const auto isWithin = [](const Point& t, double limit) {
    return std::abs(t.x) <= limit && std::abs(t.y) <= limit && std::abs(t.z) <= limit;
  };
  std::atomic<bool> isAnyBad{false};
  world.forEachChunk(world.atoms.count, [&](int begin, int end) {
    for (int row = begin; row < end; row++) {
      const Point turns = turnsOf(row);
      if (isWithin(turns, 0)) continue;
      if (!isWithin(turns, most)) {
        isAnyBad = true;
        continue;
      }
      (-box.translation(turns.x, turns.y, turns.z)).addTo(x, row);
      if ((mask[row] & world.flow.shiftedGroup) != 0) (-world.flow.across(turns)).addTo(v, row);
      for (int axis = 0; axis < 3; axis++) image[3 * row + axis] += static_cast<int>(turns[axis]);
    }
  });
  if (!isAnyBad) return;
  failFor(world, "position", [&](int row) { return !isWithin(turnsOf(row), farthestImage); });
  failFor(world, "leap", [&](int row) { return !isWithin(turnsOf(row), most); });
}

// The atoms of a group, and all rigid bodies, take the fractional coordinates that they had in the old box.
inline void carryAlong(World& world, const Box& old, int group) {
  double* x = world.atoms.x();
  const std::int32_t* mask = world.atoms.mask();
  world.forEachChunk(world.atoms.count, [&](std::size_t begin, std::size_t end) {
    // Copies that no store can alias.
    const Box from = old, to = world.box;
    for (std::size_t row = begin; row < end; row++) {
      if ((mask[row] & group) == 0) continue;
      const Point place = to.cartesian(from.fractional(Point::at(x, row)));
      for (int axis = 0; axis < 3; axis++) x[3 * row + axis] = place[axis];
    }
  });
  for (const auto& follow : world.onDilation) follow(old);
}

inline void shrinkWrap(World& world) {
  Box& box = world.box;
  const double* x = world.atoms.x();
  for (int axis = 0; axis < 3 && world.atoms.count > 0; axis++) {
    const auto [lower, upper] = box.faces[axis];
    if (lower < Face::shrink && upper < Face::shrink) continue;
    double lo = x[axis], hi = x[axis];
    for (int row = 0; row < world.atoms.count; row++) {
      lo = std::min(lo, x[3 * row + axis]);
      hi = std::max(hi, x[3 * row + axis]);
    }
    lo -= box.margin[axis];
    hi += box.margin[axis];
    if (lower >= Face::shrink) box.lo[axis] = lower == Face::shrink ? lo : std::min(lo, box.leastLo[axis]);
    if (upper >= Face::shrink) box.hi[axis] = upper == Face::shrink ? hi : std::max(hi, box.leastHi[axis]);
  }
}

}  // namespace mobilis::dynamics
