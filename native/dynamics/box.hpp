#pragma once

#include <array>
#include <cmath>

namespace mobilis::dynamics {

struct Point {
  double x = 0, y = 0, z = 0;

  static Point at(const double* xyz, std::size_t atom) { return {xyz[3 * atom], xyz[3 * atom + 1], xyz[3 * atom + 2]}; }
  void addTo(double* xyz, std::size_t atom) const {
    xyz[3 * atom] += x;
    xyz[3 * atom + 1] += y;
    xyz[3 * atom + 2] += z;
  }
  double operator[](int axis) const { return axis == 0 ? x : axis == 1 ? y : z; }
  Point operator+(const Point& b) const { return {x + b.x, y + b.y, z + b.z}; }
  Point operator-(const Point& b) const { return {x - b.x, y - b.y, z - b.z}; }
  Point operator-() const { return {-x, -y, -z}; }
  Point operator*(double factor) const { return {x * factor, y * factor, z * factor}; }
};

inline double dot(const Point& a, const Point& b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
inline double norm(const Point& a) { return std::sqrt(dot(a, a)); }
inline Point cross(const Point& a, const Point& b) {
  return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

enum class Face { periodic, fixed, shrink, shrinkWithMinimum };

// Edges a = (lx, 0, 0), b = (xy, ly, 0) and c = (xz, yz, lz) from the corner `lo`. See src/dynamics/box.ts.
struct Box {
  std::array<double, 3> lo{}, hi{};
  double xy = 0, xz = 0, yz = 0;
  // The lower and the upper face of each axis.
  std::array<std::array<Face, 2>, 3> faces{};
  std::array<double, 3> leastLo{}, leastHi{}, margin{};

  bool isPeriodic(int axis) const { return faces[axis][0] == Face::periodic; }
  double length(int axis) const { return hi[axis] - lo[axis]; }
  Point origin() const { return {lo[0], lo[1], lo[2]}; }
  // i·a + j·b + k·c
  Point translation(double i, double j, double k) const {
    return {i * length(0) + j * xy + k * xz, j * length(1) + k * yz, k * length(2)};
  }
  Point cartesian(const Point& s) const { return origin() + translation(s.x, s.y, s.z); }
  Point fractional(const Point& position) const { return inEdges(position - origin()); }

  // The inverse of `translation`.
  Point inEdges(const Point& d) const {
    const double k = d.z / length(2), j = (d.y - k * yz) / length(1);
    return {(d.x - j * xy - k * xz) / length(0), j, k};
  }
  // The distance between the two faces of an axis.
  double width(int axis) const {
    const Point normal = axis == 0   ? cross(translation(0, 1, 0), translation(0, 0, 1))
                         : axis == 1 ? cross(translation(0, 0, 1), translation(1, 0, 0))
                                     : cross(translation(1, 0, 0), translation(0, 1, 0));
    return length(0) * length(1) * length(2) / norm(normal);
  }
  Point nearestImage(Point d) const {
    const auto turns = [&](int axis, double along) { return std::floor(along / length(axis) + 0.5); };
    const auto isFar = [&](int axis, double along) { return 2 * std::abs(along) > length(axis) && isPeriodic(axis); };
    if (isFar(2, d.z)) d = d - translation(0, 0, turns(2, d.z));
    if (isFar(1, d.y)) d = d - translation(0, turns(1, d.y), 0);
    if (isFar(0, d.x)) d.x -= turns(0, d.x) * length(0);
    return d;
  }
};

// How a box that is being deformed moves. See src/dynamics/flow.ts.
struct Flow {
  // Of lx, ly, lz, xy, xz, yz and the lower corner.
  std::array<double, 9> rates{};
  int shiftedGroup = 0;
  bool isTilted = false;

  // The relative velocity of two points that are this many edges apart.
  Point across(const Point& s) const {
    return {s.x * rates[0] + s.y * rates[3] + s.z * rates[4], s.y * rates[1] + s.z * rates[5], s.z * rates[2]};
  }

  Point at(const Box& box, const Point& x) const { return across(box.fractional(x)) + Point::at(rates.data(), 2); }
};

}  // namespace mobilis::dynamics
