// The nearest points of a wall, in its own frame. It mirrors src/granular/surface.ts, where the shapes are explained.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>

#include "dynamics/box.hpp"
#include "dynamics/values.hpp"

namespace mobilis::granular {

constexpr int maxFaces = 6;

struct Touch {
  int face;
  // From the wall to the sphere's centre.
  dynamics::Point separation;
  // 1/R_w: zero if flat, negative if hollow.
  double curvature;
};

class Surface {
 public:
  enum class Kind { slab, tube, plane, sphere, block, frustum, prism };
  using Point = dynamics::Point;

  static constexpr std::size_t numberCount = 18;

  explicit Surface(const dynamics::Values& settings) : Surface(numbersIn(settings).data()) {}

  // From the numbers of `numbersOf` in src/dynamics/solid.ts.
  explicit Surface(const double* numbers)
      : kind(static_cast<Kind>(wholeUpTo(numbers[0], static_cast<int>(Kind::prism)))),
        axis(wholeUpTo(numbers[1], 2)),
        openFaces(wholeUpTo(numbers[2], 63)),
        isInside(numbers[3] != 0),
        lo(Point::at(numbers + 4, 0)),
        hi(Point::at(numbers + 4, 1)),
        center(Point::at(numbers + 4, 2)),
        normal(Point::at(numbers + 4, 3)),
        radiusLo(numbers[16]),
        radiusHi(numbers[17]),
        slope(kind != Kind::frustum || radiusHi == radiusLo ? 0 : (radiusHi - radiusLo) / (hi[axis] - lo[axis])),
        sideCosine(1 / std::sqrt(1 + slope * slope)) {}

  bool isOpen() const { return openFaces != 0; }

  // Whether a point is on the side of a closed region that counts.
  bool holds(const Point& p) const { return encloses(p) == isInside; }

  static Point pointIn(const dynamics::Values& settings, const char* key) {
    return Point::at(settings.exactly(key, 3).data(), 0);
  }

  // Calls use(clearance), where clearance(p) is no more than the distance to the wall, and cheaper to find.
  template <class Use>
  void withClearance(Use&& use) const {
    const Point unit = along(axis, 1);
    const double bottom = lo[axis], top = hi[axis];
    const auto toEnds = [=](double height) { return std::min(height - bottom, top - height); };
    if (kind == Kind::slab) return use([=](const Point& p) { return std::abs(toEnds(dot(p, unit))); });
    if (kind == Kind::plane) return use([this](const Point& p) { return std::abs(dot(p - center, normal)); });
    use([=](const Point& p) {
      const Point d = p - center, above = p - lo, below = hi - p;
      if (kind == Kind::block) return std::abs(std::min({above.x, above.y, above.z, below.x, below.y, below.z}));
      if (kind == Kind::sphere) return std::abs(norm(d) - radiusLo);
      const double distance = norm(d - unit * dot(d, unit)), height = dot(p, unit);
      if (kind == Kind::tube) return std::abs(distance - radiusLo);
      return std::abs(std::min((radiusLo + slope * (height - bottom) - distance) * sideCosine, toEnds(height)));
    });
  }

  // Calls visit(touch) for each face nearer than `reach`, in the order of the faces.
  template <class Visit>
  void forEachTouch(const Point& p, double reach, Visit&& visit) const {
    std::array<Touch, maxFaces> faces;
    const int count = nearestPoints(p, faces);
    for (int k = 0; k < count; k++)
      if (dot(faces[k].separation, faces[k].separation) < reach * reach) visit(faces[k]);
  }

 private:
  using Faces = std::array<Touch, maxFaces>;

  static int wholeUpTo(double value, int most) {
    if (!(value >= 0 && value <= most)) throw std::invalid_argument("a surface's kind, axis or faces are out of range");
    return static_cast<int>(value);
  }

  static std::vector<double> numbersIn(const dynamics::Values& settings) {
    std::vector<double> numbers;
    numbers.reserve(numberCount);
    for (const char* key : {"kind", "axis", "openFaces", "isInside"}) numbers.push_back(settings.number(key));
    for (const char* key : {"lo", "hi", "center", "normal"})
      for (const double value : settings.exactly(key, 3)) numbers.push_back(value);
    for (const char* key : {"radiusLo", "radiusHi"}) numbers.push_back(settings.number(key));
    return numbers;
  }

  bool encloses(const Point& p) const {
    const Point d = p - center;
    const auto isBetween = [](const Point& a, const Point& b, const Point& c) {
      return a.x <= b.x && b.x <= c.x && a.y <= b.y && b.y <= c.y && a.z <= b.z && b.z <= c.z;
    };
    if (kind == Kind::block) return isBetween(lo, p, hi);
    if (kind == Kind::plane) return dot(d, normal) >= 0;
    if (kind == Kind::sphere) return norm(d) <= radiusLo;
    if (kind != Kind::prism)
      return p[axis] >= lo[axis] && p[axis] <= hi[axis] && norm(d - along(axis, d[axis])) <= radiusAt(p[axis]);
    const dynamics::Box prism{{lo.x, lo.y, lo.z}, {hi.x, hi.y, hi.z}, normal.x, normal.y, normal.z};
    return isBetween({}, prism.fractional(p), {1, 1, 1});
  }

  static Point along(int direction, double length) {
    return {direction == 0 ? length : 0, direction == 1 ? length : 0, direction == 2 ? length : 0};
  }
  static double clamp(double x, double low, double high) { return std::min(std::max(x, low), high); }

  double radiusAt(double height) const { return radiusLo + slope * (height - lo[axis]); }

  int nearestPoints(const Point& p, Faces& faces) const {
    if (kind == Kind::slab) {
      const double above = p[axis] - lo[axis], below = hi[axis] - p[axis];
      faces[0] = {0, along(axis, above < below ? above : -below), 0};
      return 1;
    }
    if (kind == Kind::block) return select(blockFaces(p, faces), faces, 6);
    if (kind == Kind::frustum) return select(frustumFaces(p, faces), faces, 3);
    const Point d = p - center;
    if (kind == Kind::plane) {
      faces[0] = {0, normal * dot(d, normal), 0};
      return static_cast<int>((dot(d, normal) >= 0) == isInside);
    }
    const Point radial = kind == Kind::tube ? Point{d.x, d.y, 0} : d;
    const double distance = norm(radial), size = kind == Kind::tube ? 2 * radiusLo : radiusLo;
    const bool isWithin = distance <= radiusLo;
    faces[0] = {0, radial * (1 - radiusLo / distance), (isWithin ? -1 : 1) / size};
    return static_cast<int>(distance > 0 && (kind == Kind::tube || isWithin == isInside));
  }

  // From within, every face that is a wall; from outside, the nearest.
  int select(bool isWithin, Faces& faces, int faceCount) const {
    if (openFaces == 0 && isWithin != isInside) return 0;
    int count = 0;
    for (int face = 0; face < faceCount; face++) {
      if (((openFaces >> face) & 1) != 0) continue;
      const Point& d = faces[face].separation;
      if (isWithin || count == 0)
        faces[count++] = faces[face];
      else if (dot(d, d) < dot(faces[0].separation, faces[0].separation))
        faces[0] = faces[face];
    }
    // A closed body is one contact, which keeps its history round the edges.
    if (!isWithin && openFaces == 0) faces[0].face = 0;
    return count;
  }

  bool blockFaces(const Point& p, Faces& faces) const {
    const Point out = p - Point{clamp(p.x, lo.x, hi.x), clamp(p.y, lo.y, hi.y), clamp(p.z, lo.z, hi.z)};
    for (int face = 0; face < 6; face++) {
      const int across = face / 2;
      const double height = p[across] - (face % 2 == 0 ? lo : hi)[across];
      faces[face] = {face, out - along(across, out[across]) + along(across, height), 0};
    }
    return dot(out, out) == 0;
  }

  bool frustumFaces(const Point& p, Faces& faces) const {
    const double z = p[axis], bottom = lo[axis], top = hi[axis];
    const Point d = p - center, radial = d - along(axis, d[axis]);
    const double distance = norm(radial);
    const Point outward = distance > 0 ? radial * (1 / distance) : along((axis + 1) % 3, 1);
    const auto from = [&](double radius, double height) {
      return outward * (distance - radius) + along(axis, z - height);
    };
    const bool isWithin = z >= bottom && z <= top && distance <= radiusAt(z);
    const double foot = clamp(z + (distance - radiusAt(z)) * slope / (1 + slope * slope), bottom, top);
    const double curvature = radiusAt(foot) > 0 ? (isWithin ? -0.5 : 0.5) / radiusAt(foot) : 0;
    faces[0] = {0, from(radiusAt(foot), foot), curvature};
    faces[1] = {1, from(std::min(distance, radiusLo), bottom), 0};
    faces[2] = {2, from(std::min(distance, radiusHi), top), 0};
    return isWithin;
  }

  Kind kind;
  int axis, openFaces;
  bool isInside;
  Point lo, hi, center, normal;
  double radiusLo, radiusHi, slope, sideCosine;
};

}  // namespace mobilis::granular
