// Where a wall is and how fast it moves. It mirrors src/dynamics/granular/wall-motion.ts.
#pragma once

#include "dynamics/world.hpp"
#include "granular/wall_surface.hpp"

namespace mobilis::granular {

class WallMotion {
 public:
  using Point = dynamics::Point;
  // The displacement and the angle.
  using Pose = std::array<double, 4>;

  WallMotion(const dynamics::Values& settings, const dynamics::Values& state, double firstStep, std::size_t leaf)
      : pivot(pointOf(settings, "pivot", 2 * leaf)),
        axis(pointOf(settings, "rotationAxis", 2 * leaf + 1)),
        shear(Surface::pointIn(settings, "shear")),
        wiggle(Surface::pointIn(settings, "wiggle")),
        period(settings.number("wigglePeriod")),
        isWiggleAcross(settings.flag("isWiggleAcross")),
        originStep(firstStep) {
    if (!state.has("motion") || state.rows("motion", 10).size() <= 10 * leaf) return;
    const double* saved = &state.rows("motion")[10 * leaf];
    originStep = saved[0];
    step = saved[1];
    std::copy_n(saved + 2, 4, pose.begin());
    std::copy_n(saved + 6, 4, rate.begin());
  }

  std::vector<double> save() const {
    return {originStep, step, pose[0], pose[1], pose[2], pose[3], rate[0], rate[1], rate[2], rate[3]};
  }

  // Rates are backward differences. A run that opens on the last step seen keeps them.
  void moveTo(const dynamics::World& world, const Pose& next) {
    if (world.step != step)
      for (int k = 0; k < 4; k++) rate[k] = world.isOpening ? 0 : (next[k] - pose[k]) / world.dt;
    step = world.step;
    pose = next;
    const double frequency = 2 * M_PI / period, phase = frequency * (step - originStep) * world.dt;
    shift = Point::at(pose.data(), 0) + wiggle * (isWiggleAcross ? 1 - std::cos(phase) : 0);
    drift = Point::at(rate.data(), 0) + shear + wiggle * (frequency * std::sin(phase));
    cosine = std::cos(pose[3]);
    sine = std::sin(pose[3]);
  }

  Point intoWallFrame(const Point& p) const {
    return pose[3] == 0 ? p - shift : pivot + turned(p - shift - pivot, -sine);
  }
  Point outOfWallFrame(const Point& direction) const { return pose[3] == 0 ? direction : turned(direction, sine); }
  Point velocityAt(const Point& p) const { return drift + cross(axis, p - shift - pivot) * rate[3]; }

 private:
  // A wall of several shapes has a pivot and an axis for each, in `turnings`.
  static Point pointOf(const dynamics::Values& settings, const char* key, std::size_t place) {
    if (!settings.has("turnings")) return Surface::pointIn(settings, key);
    const auto& rows = settings.rows("turnings", 3);
    return {rows.at(3 * place), rows.at(3 * place + 1), rows.at(3 * place + 2)};
  }

  Point turned(const Point& v, double signedSine) const {
    const Point parallel = axis * dot(v, axis);
    return parallel + (v - parallel) * cosine + cross(axis, v) * signedSine;
  }

  Point pivot, axis, shear, wiggle;
  double period;
  bool isWiggleAcross;
  double originStep, step = -1;
  Pose pose{}, rate{};
  Point shift, drift;
  double cosine = 1, sine = 0;
};

}  // namespace mobilis::granular
