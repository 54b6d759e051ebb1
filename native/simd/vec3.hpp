#pragma once

#include "simd/vector.hpp"

namespace mobilis::MOBILIS_ISA {

// A point or a direction in space: of scalars, or of vectors with one point in each lane.
template <class Real>
struct Vec3 {
  Real x{}, y{}, z{};

  MOBILIS_INLINE Vec3& operator+=(const Vec3& other) { return *this = *this + other; }
  MOBILIS_INLINE Vec3& operator-=(const Vec3& other) { return *this = *this - other; }
  MOBILIS_INLINE Vec3 operator+(const Vec3& other) const { return {x + other.x, y + other.y, z + other.z}; }
  MOBILIS_INLINE Vec3 operator-(const Vec3& other) const { return {x - other.x, y - other.y, z - other.z}; }
  MOBILIS_INLINE Vec3 operator-() const { return {-x, -y, -z}; }
  template <class Factor>
  MOBILIS_INLINE Vec3 operator*(Factor factor) const {
    return {x * factor, y * factor, z * factor};
  }
};

template <class Real>
MOBILIS_INLINE Real dot(const Vec3<Real>& a, const Vec3<Real>& b) {
  return a.x * b.x + a.y * b.y + a.z * b.z;
}

template <class Real>
MOBILIS_INLINE Vec3<Real> cross(const Vec3<Real>& a, const Vec3<Real>& b) {
  return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

template <class Mask, class Real>
MOBILIS_INLINE Vec3<Real> select(Mask mask, const Vec3<Real>& a, const Vec3<Real>& b) {
  return {mask ? a.x : b.x, mask ? a.y : b.y, mask ? a.z : b.z};
}

MOBILIS_INLINE Vec3<Floats> broadcast(const Vec3<float>& v) { return {broadcast(v.x), broadcast(v.y), broadcast(v.z)}; }

MOBILIS_INLINE Vec3<float> inLane(const Vec3<Floats>& v, int lane) { return {v.x[lane], v.y[lane], v.z[lane]}; }

MOBILIS_INLINE void setLane(Vec3<Floats>& v, int lane, const Vec3<float>& value) {
  v.x[lane] = value.x;
  v.y[lane] = value.y;
  v.z[lane] = value.z;
}

}  // namespace mobilis::MOBILIS_ISA
