// The vectorised loops, as portable code calls them.
#pragma once

#include "granular/contact_model.hpp"
#include "granular/pair_list.hpp"

namespace mobilis::granular {

// The columns that contacts read and add to. Those of heat and of the per-atom virial may be null.
struct Spheres {
  const double *x, *v, *omega, *radius, *mass, *bodyMass, *temperature;
  const std::int32_t* mask;
  double *f, *torque, *heatFlow, *atomVirial;

  Spheres(dynamics::World& world, bool conducts)
      : x(world.atoms.x()),
        v(world.atoms.v()),
        omega(world.atoms.real("omega", 3)),
        radius(world.atoms.real("radius")),
        mass(world.atoms.mass()),
        bodyMass(world.atoms.has("bodyMass") ? world.atoms.real("bodyMass") : nullptr),
        temperature(conducts ? world.atoms.real("temperature") : nullptr),
        mask(world.atoms.mask()),
        f(world.atoms.f()),
        torque(world.atoms.real("torque", 3)),
        heatFlow(conducts ? world.atoms.real("heatflow") : nullptr),
        atomVirial(nullptr) {}

  // A sphere of a rigid body is damped as if it had the mass of the whole.
  double massOf(int row) const { return bodyMass != nullptr && bodyMass[row] > 0 ? bodyMass[row] : mass[row]; }

  void copyOut(int row, const dynamics::Point& shift, int frozenBits, Place& place, Motion& motion) const {
    const double *at = x + 3 * row, *u = v + 3 * row, *w = omega + 3 * row;
    const double sign = frozenBits != 0 && (mask[row] & frozenBits) != 0 ? -1 : 1;
    place = {at[0] + shift.x, at[1] + shift.y, at[2] + shift.z, radius[row]};
    motion = {u[0], u[1], u[2], sign / massOf(row), w[0], w[1], w[2], temperature != nullptr ? temperature[row] : 0};
  }

  // What a sphere gathers from its contacts: force and heat, torque and a spare, and then perhaps the virial.
  static constexpr int torqueAt = 4, virialAt = 8;
  int sumLength() const { return atomVirial != nullptr ? 16 : 8; }

  void add(int row, const double* sums) const {
    for (int axis = 0; axis < 3; axis++) f[3 * row + axis] += sums[axis];
    for (int axis = 0; axis < 3; axis++) torque[3 * row + axis] += sums[torqueAt + axis];
    if (heatFlow != nullptr) heatFlow[row] += sums[3];
    if (atomVirial == nullptr) return;
    for (int k = 0; k < 6; k++) atomVirial[6 * row + k] += sums[virialAt + k];
  }
};

inline Stepping steppingOf(const dynamics::World& world) {
  return {world.dt, !world.isOpening, !(world.isOpening && world.isResuming)};
}

struct PairPass {
  const Spheres& spheres;
  const std::vector<ContactModel>& models;
  Stepping stepping;
  int historyWidth, frozenBits;
  bool wantsVirial;
  // Only finds which pairs touch.
  bool isSurvey;
};

// A sphere at a wall, in records of four.
struct WallEncounter {
  dynamics::Point separation;
  double radius;
  dynamics::Point velocity;
  double mass;
  dynamics::Point spin;
  double effectiveRadius;
  // Results: force and heat, torque and a spare.
  double sums[8];
  double temperatureDifference;
  double* history;
};

}  // namespace mobilis::granular

namespace mobilis {
MOBILIS_DECLARE_PER_ISA(
    // Adds to the block's own spheres, and leaves what belongs to others in its `haloSums`.
    void resolvePairs(::mobilis::granular::Block& block, const ::mobilis::granular::PairPass& pass);
    void resolveWall(std::vector<::mobilis::granular::WallEncounter>& encounters,
                     const ::mobilis::granular::ContactModel& model, const ::mobilis::granular::Stepping& stepping);)
}  // namespace mobilis
