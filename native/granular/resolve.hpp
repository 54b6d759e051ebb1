// A vector of contacts that share a model: geometry once, then each submodel in turn. It mirrors
// src/granular/resolve.ts, and serves pairs and walls alike.
#pragma once

#include "granular/friction_laws.hpp"

namespace mobilis::MOBILIS_ISA::granular {

struct Encounters {
  Vectors separation, velocity, spin, partnerSpin;
  Doubles radius, partnerRadius, effectiveRadius, effectiveMass, temperatureDifference;
};

struct Forces {
  Vectors force, torque, partnerTorque;
  Doubles heatFlow;
};

MOBILIS_INLINE void findKinematics(const ContactModel& model, const Encounters& at, const Stepping& stepping,
                                   Kinematics& contact) {
  const Doubles distance = root(dot(at.separation, at.separation));
  Vectors normal = at.separation * (1.0 / distance);
  if (model.isSynchronized) {
    const Vectors earlier = at.separation - at.velocity * (stepping.dt / 2);
    contact.presentNormal = normal;
    normal = earlier * (1.0 / root(dot(earlier, earlier)));
  }
  const Vectors surfaceSpin = at.spin * at.radius + at.partnerSpin * at.partnerRadius;
  contact.overlap = at.radius + at.partnerRadius - distance;
  contact.effectiveRadius = at.effectiveRadius;
  contact.effectiveMass = at.effectiveMass;
  contact.normalVelocity = dot(at.velocity, normal);
  contact.normal = normal;
  contact.slidingVelocity = at.velocity - normal * contact.normalVelocity - cross(surfaceSpin, normal);
  contact.relativeSpin = at.spin - at.partnerSpin;
  contact.stepping = stepping;
  contact.isSynchronized = model.isSynchronized;
}

MOBILIS_INLINE Doubles heatFlow(const ContactModel::Heat& law, Doubles contactRadius, Doubles difference) {
  if (law.form == HeatForm::none) return Doubles{};
  const Doubles size = law.form == HeatForm::radius ? 2.0 * contactRadius : M_PI * contactRadius * contactRadius;
  return law.factor * size * difference;
}

// A contact is resolved in two halves, each of which is one long chain of roots and divisions. A loop over only one
// half is short enough for the processor to overlap its turns.
struct Pressed {
  Kinematics contact;
  Load load;
  // The lever arms of friction.
  Doubles arm, partnerArm;
  Doubles heatFlow;
};

// With `hasFullArms`, as at walls, friction acts at the full radius and not in the middle of the overlap.
MOBILIS_INLINE void press(const ContactModel& model, const Encounters& at, const Histories& histories,
                          const Stepping& stepping, bool hasFullArms, Pressed& pressed) {
  findKinematics(model, at, stepping, pressed.contact);
  pressed.load = normalLoad(model, pressed.contact, histories);
  const Doubles shortening = pressed.contact.overlap * (hasFullArms ? 0.0 : 0.5);
  pressed.arm = at.radius - shortening;
  pressed.partnerArm = at.partnerRadius - shortening;
  pressed.heatFlow = heatFlow(model.heat, pressed.load.contactRadius, at.temperatureDifference);
}

MOBILIS_INLINE Forces addFriction(const ContactModel& model, const Pressed& pressed, const Histories& histories) {
  const Kinematics& contact = pressed.contact;
  const Load& load = pressed.load;
  const Vectors& normal = contact.normal;
  const Vectors friction = tangentialForce(model.tangential, contact, load, histories);
  Vectors couple;
  if (model.rolling.form != RollingForm::none)
    couple = cross(normal, rollingForce(model.rolling, contact, load, histories)) * contact.effectiveRadius;
  if (model.twisting.form != TwistingForm::none)
    couple += normal * twistingTorque(model.twisting, contact, load, histories);
  const Vectors moment = cross(friction, normal);
  return {friction + normal * load.normalForce, moment * pressed.arm + couple, moment * pressed.partnerArm - couple,
          pressed.heatFlow};
}

}  // namespace mobilis::MOBILIS_ISA::granular
