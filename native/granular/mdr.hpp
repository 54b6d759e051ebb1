// The MDR law of Zunker and Kamrin. It mirrors src/granular/mdr. The force of a contact depends on the other contacts
// of its spheres, so it is found here for all at once and left in their histories, where the contact loops read it.
#pragma once

#include "dynamics/world.hpp"
#include "granular/mdr_state.hpp"

namespace mobilis::granular::mdr {

inline Particle* particlesOf(dynamics::World& world) {
  return reinterpret_cast<Particle*>(world.atoms.real("mdr", particleLength));
}

// One sphere against a rigid flat.
struct Side {
  SideMemory& memory;
  Particle& particle;
  double radius, overlap, weight;
  dynamics::Point normal;
};

struct SideResponse {
  double force, area, dampingRadius;
};

// Adds the side's share to b̄, which must be complete before any side of the particle is pressed.
void addMeanAdvance(const Side& side);
SideResponse press(const Side& side, const Material& material, bool advance);
void pressWall(ContactMemory& contact, const Side& side, const Material& material, bool advance);

// Turns the sums of the last step into each particle's state, and lets it swell.
void updateParticles(dynamics::World& world, const Material& material);

struct PairContact {
  // Rows.
  int spheres[2];
  dynamics::Point separation;
  ContactMemory* memory;
};

void pressPairs(dynamics::World& world, const std::vector<PairContact>& contacts, const Material& material);

// Copies what users can ask for into columns of their own.
void publish(dynamics::World& world);

}  // namespace mobilis::granular::mdr
