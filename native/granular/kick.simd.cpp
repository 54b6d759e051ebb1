// Plain loops, which the compiler vectorises for each instruction set.
#include "granular/kick.hpp"

namespace mobilis::MOBILIS_ISA {
namespace {

constexpr int stretch = 64;

// to += factor × from, for rows of three with a factor each.
void addScaled(double* __restrict to, const double* __restrict from, const double* __restrict factors, int count) {
  for (int row = 0; row < count; row++)
    for (int axis = 0; axis < 3; axis++) to[3 * row + axis] += factors[row] * from[3 * row + axis];
}

}  // namespace

void kickSpheres(const granular::Kick& shared, int begin, int end) {
  // A copy, which no store can alias.
  const granular::Kick kick = shared;
  double linear[stretch], angular[stretch], drift[stretch];
  for (long first = begin; first < end; first += stretch) {
    const int count = end - first < stretch ? end - first : stretch;
    for (int k = 0; k < count; k++) {
      // 1 or 0, in place of a branch. A sphere outside the group may be a point, so its divisor is kept from 0.
      const double moves = static_cast<int>((kick.mask[first + k] & kick.groupBit) != 0);
      const double arm = kick.inertiaFactor * kick.radius[first + k] * kick.radius[first + k];
      angular[k] = moves * kick.halfStep / (kick.mass[first + k] * arm + (1 - moves));
      linear[k] = angular[k] * arm;
      drift[k] = moves * kick.drift;
    }
    addScaled(kick.v + 3 * first, kick.f + 3 * first, linear, count);
    addScaled(kick.omega + 3 * first, kick.torque + 3 * first, angular, count);
    if (kick.drift != 0) addScaled(kick.x + 3 * first, kick.v + 3 * first, drift, count);
  }
}

}  // namespace mobilis::MOBILIS_ISA
