// Half a step of velocity Verlet for spheres.
#pragma once

#include <cstdint>

#include "simd/instruction_set.hpp"

namespace mobilis::granular {

struct Kick {
  double *x, *v, *omega;
  const double *f, *torque, *mass, *radius;
  const std::int32_t* mask;
  int groupBit;
  // Δt/2 in the units of force over mass; I/mR²; and the time to drift for afterwards, which may be 0.
  double halfStep, inertiaFactor, drift;
};

}  // namespace mobilis::granular

namespace mobilis {
MOBILIS_DECLARE_PER_ISA(void kickSpheres(const ::mobilis::granular::Kick& shared, int begin, int end);)
}  // namespace mobilis
