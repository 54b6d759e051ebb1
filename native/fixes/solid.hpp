// A region as kernels take it. It mirrors src/dynamics/solid.ts, which gives the layout of its settings.
#pragma once

#include "fixes/group.hpp"
#include "granular/wall_surface.hpp"

namespace mobilis::dynamics {

class Solid {
 public:
  static constexpr std::size_t maxLeaves = 64;

  // Without such settings it holds every point.
  Solid(const Values& settings, const std::string& name) {
    if (!settings.has(name + "Leaves")) return;
    const auto& rows = settings.rows(name + "Leaves", rowLength);
    for (std::size_t at = 0; at < rows.size(); at += rowLength) {
      const double* row = &rows[at];
      leaves.push_back({granular::Surface(row), Point::at(row, 6), Point::at(row, 7), row[rowLength - 1] != 0});
    }
    for (const double node : settings.rows(name + "Tree")) {
      if (!(node >= anyOf && node <= maxLeaves)) throw std::invalid_argument("a region's tree is out of range");
      tree.push_back(static_cast<int>(node));
    }
    if (leaves.size() > maxLeaves || tree.size() > 1000 * maxLeaves)
      throw std::invalid_argument("a region is too large");
  }

  std::size_t size() const { return leaves.size(); }

  // Its signals begin at `at`.
  void place(const std::vector<double>& signals, std::size_t at) {
    for (Leaf& leaf : leaves) {
      const std::size_t count = 4 + (leaf.reshapes ? granular::Surface::numberCount : 0);
      if (at + count > signals.size()) throw std::invalid_argument("a region lacks signals");
      leaf.shift = Point::at(&signals[at], 0);
      leaf.angle = signals[at + 3];
      leaf.cosine = std::cos(leaf.angle);
      leaf.sine = std::sin(leaf.angle);
      if (leaf.reshapes) leaf.surface = granular::Surface(&signals[at + 4]);
      at += count;
    }
  }

  bool holds(const Point& p, int forced = -1, bool value = false) const {
    std::size_t next = 0;
    return leaves.empty() || visit(p, forced, value, true, next);
  }

  // Calls use(leaf, touch) for each face that bounds the whole and is nearer than `reach`.
  template <class Use>
  void forEachTouch(const Point& p, double reach, const Use& use) const {
    std::array<std::array<double, 3>, maxLeaves * granular::maxFaces> found;
    int count = 0;
    for (int k = 0; k < static_cast<int>(leaves.size()); k++) {
      const Leaf& leaf = leaves[k];
      leaf.surface.forEachTouch(leaf.inward(p), reach, [&](granular::Touch touch) {
        const Point d = touch.separation = leaf.turned(touch.separation, 1);
        if (leaves.size() > 1) {
          if (!holds(p) || !holds(p + d * (nudge - 1), k, true) || holds(p + d * (-nudge - 1), k, false)) return;
          for (int other = 0; other < count; other++)
            if (norm(Point::at(found[other].data(), 0) - d) <= nudge * norm(d)) return;
          found[count++] = {d.x, d.y, d.z};
        }
        use(k, touch);
      });
    }
  }

 private:
  static constexpr int allOf = -1, anyOf = -2;
  static constexpr std::size_t rowLength = granular::Surface::numberCount + 7;
  static constexpr double nudge = 1e-6;

  struct Leaf {
    granular::Surface surface;
    Point pivot, axis;
    bool reshapes;
    Point shift{};
    double angle = 0, cosine = 1, sine = 0;

    Point turned(const Point& v, double sign) const {
      if (angle == 0) return v;
      const Point parallel = axis * dot(v, axis);
      return parallel + (v - parallel) * cosine + cross(axis, v) * (sign * sine);
    }
    Point inward(const Point& p) const { return angle == 0 ? p - shift : pivot + turned(p - shift - pivot, -1); }
  };

  // NOLINTNEXTLINE(misc-no-recursion): it follows the tree, whose size is bounded.
  bool visit(const Point& p, int forced, bool value, bool neutral, std::size_t& next) const {
    const int node = tree.at(next++);
    if (node >= 0) {
      const Leaf& leaf = leaves.at(node);
      if (node == forced) return value;
      return leaf.surface.isOpen() ? forced < 0 || neutral : leaf.surface.holds(leaf.inward(p));
    }
    const bool isAll = node == allOf;
    bool result = isAll;
    for (int left = tree.at(next++); left > 0; left--)
      if (visit(p, forced, value, isAll, next) != isAll) result = !isAll;
    return result;
  }

  std::vector<Leaf> leaves;
  std::vector<int> tree;
};

}  // namespace mobilis::dynamics
