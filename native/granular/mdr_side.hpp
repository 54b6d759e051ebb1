// One elastic–plastic sphere against a rigid flat. It mirrors src/granular/mdr/side.ts and indenter.ts.
#pragma once

#include <algorithm>
#include <cmath>

#include "granular/mdr.hpp"

namespace mobilis::granular::mdr {

inline double squared(double x) { return x * x; }
inline double sphereVolume(double radius) { return 4 * M_PI / 3 * radius * radius * radius; }

struct Indenter {
  double height, width, depth, modulus, surfaceEnergy;

  // Φ(e)
  double repulsion(double pressed) const {
    if (pressed <= 0) return 0;
    const double t = pressed / height;
    return modulus * height * width / 4 * (std::acos(1 - 2 * t) - (2 - 4 * t) * std::sqrt(t - t * t));
  }
  // a_n
  double plainRadius() const { return depth < 0 ? 0 : width / height * std::sqrt(depth * (height - depth)); }
  // y(a)
  double profile(double a) const { return height / 2 - height / width * std::sqrt(width * width / 4 - a * a); }
  // ℓ(a)
  double stretch(double a) const { return std::sqrt(2 * M_PI * a * surfaceEnergy / modulus); }
  // Ψ(a)
  double stuckForce(double a) const { return repulsion(profile(a)) + 2 * modulus * a * (depth - profile(a)); }
  double slack(double a) const { return depth + stretch(a) - profile(a); }
  // a < a_c
  bool isUnstable(double a) const {
    const double lambda = M_PI * surfaceEnergy * width * width / (2 * modulus * height * height);
    return a * a * (a + lambda) < lambda * width * width / 4;
  }

  // The radius to which a neck peels back, or 0 if it snaps.
  double peel(double a) const {
    constexpr int maxSteps = 100;
    constexpr double residualTolerance = 1e-10, stretchTolerance = 1e-16;
    if (isUnstable(a)) return 0;
    for (int step = 0; step < maxSteps; step++) {
      const double residual = slack(a), before = stretch(a);
      if (std::abs(residual) < residualTolerance) return isUnstable(a) ? 0 : a;
      a -= residual / (before / (2 * a) - height * a / (width * std::sqrt(width * width / 4 - a * a)));
      if (!(a >= 0 && a <= width / 2)) return 0;
      if (std::abs(stretch(a) - before) < stretchTolerance) return isUnstable(a) ? 0 : a;
    }
    return 0;
  }
};

struct Shape {
  double height, width, depth, maxRadius, area, plasticDepth;
};

inline Shape elasticShape(const Side& side, double indentation) {
  const double radius = side.radius;
  return {4 * radius,
          2 * radius,
          indentation,
          std::sqrt(side.memory.maxIndentation * radius),
          std::max(M_PI * side.overlap * radius, 0.0),
          0};
}

inline Shape plasticShape(const Side& side, const Material& material, double indentation, double hardness) {
  const double radius = side.radius, deepest = side.memory.maxIndentation, offset = side.memory.areaOffset;
  const double modulus = material.planeStrainModulus(), nu = material.poissonRatio;
  const double shearModulus = material.youngsModulus / (2 * (1 + nu));
  const double square = 2 * deepest * radius - deepest * deepest + offset / M_PI, maxRadius = std::sqrt(square);
  const double height = 4 * hardness * maxRadius / modulus, width = 2 * maxRadius;
  const double z = radius - deepest + height / 2, h = std::sqrt(square + z * z);
  const double springBack = modulus * height * width * (2 * square * (nu - 1) + (1 - 2 * nu) * z * (h - z)) /
                            (16 * square * shearModulus * h);
  return {height,
          width,
          (indentation - deepest + height / 2 + springBack) / (1 + 2 * springBack / height),
          maxRadius,
          std::max(M_PI * (2 * side.overlap * radius - squared(side.overlap)) + offset, 0.0),
          deepest - height / 2 - springBack};
}

struct Pressed {
  double force, adhesiveRadius, dampingRadius;
};

inline Pressed pressIndenter(const Indenter& indenter, double storedRadius, double maxRadius, bool isLoading) {
  constexpr double stuckShare = 0.99;
  const double plain = indenter.plainRadius(), stuck = std::min(storedRadius, stuckShare * maxRadius);
  if (indenter.surfaceEnergy == 0) return {indenter.repulsion(indenter.depth), plain, plain};
  if (isLoading || plain >= stuck) return {indenter.repulsion(indenter.depth), stuckShare * plain, stuck};
  if (indenter.slack(stuck) >= 0) return {indenter.stuckForce(stuck), storedRadius, stuck};
  const double peeled = indenter.peel(stuck);
  return {peeled > 0 ? indenter.stuckForce(peeled) : 0, peeled, peeled};
}

// `flows` says that the side deforms plastically, which makes the particle swell.
inline void addToParticle(const Side& side, const Material& material, const SideResponse& response, bool flows) {
  SideMemory& memory = side.memory;
  Sums& sums = side.particle.sums;
  const double radius = side.radius, weight = side.weight, original = side.particle.originalRadius;
  const double originalOverlap = side.overlap - (radius - original);
  const double stress = -weight * response.force * (original - originalOverlap) / side.particle.elasticVolume;
  const double strain = stress / (3 * material.bulkModulus());
  sums.area += weight * response.area;
  sums.areaChange += weight * (response.area - 2 * M_PI * radius * (memory.maxIndentation + memory.bulk));
  sums.capVolume += M_PI * squared(side.overlap) * (3 * radius - side.overlap) / 3;
  sums.strain += strain;
  for (int axis = 0; axis < 3; axis++) sums.stress[axis] += stress * squared(side.normal[axis]);
  if (flows) {
    const double section =
        2 * originalOverlap * original - squared(originalOverlap) + squared(radius) - squared(original);
    sums.growthNumerator -= sphereVolume(original) * (strain - memory.strain) +
                            M_PI * weight * (originalOverlap - memory.originalOverlap) * section;
    sums.growthDenominator += 2 * M_PI * weight * radius * (originalOverlap + radius - original);
  }
  memory.originalOverlap = originalOverlap;
  memory.strain = strain;
  memory.weightedArea = weight * response.area;
}

}  // namespace mobilis::granular::mdr
