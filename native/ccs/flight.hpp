// Trajectories, one to a lane, each with its own step. A lane is refilled as soon as its trajectory ends, and no lane
// affects another, so a shot has the same outcome on any thread. src/ccs/flight.ts is the same for one trajectory.
#pragma once

#include <functional>

#include "ccs/potential.hpp"
#include "simd/mask.hpp"
#include "simd/math.hpp"

namespace mobilis::MOBILIS_ISA {

// The direction at infinity of a particle that is leaving. The rest of its bend is the first-order impulse of a
// potential that falls as 1/r⁴ from its present value.
inline Points asymptote(const Points& position, const Points& velocity, Floats potentialOverEnergy) {
  const Points heading = velocity * inverseSqrt(dot(velocity, velocity));
  const Points outward = position * inverseSqrt(dot(position, position));
  const Points aside = outward - heading * dot(outward, heading);
  const Floats w2 = dot(aside, aside);
  const Floats impulse = 2 * potentialOverEnergy * (1.0F / 5 + w2 * (1.0F / 14 + w2 * (1.0F / 24 + w2 * (5.0F / 88))));
  const Points bent = heading + aside * impulse;
  return bent * inverseSqrt(dot(bent, bent));
}

// Turns `v` about `angle`'s direction by its length.
MOBILIS_INLINE Points rotate(const Points& v, const Points& angle) {
  const Floats length = sqrt(dot(angle, angle)) + 1e-20F;
  const Floats turns = min(length * static_cast<float>(0.5 / M_PI), broadcast(1e6F));
  const Floats half =
      static_cast<float>(M_PI) * (turns - __builtin_convertvector(__builtin_convertvector(turns + 0.5F, Ints), Floats));
  const auto [sine, cosine] = sineAndCosine(half);
  const Points vector = angle * (sine / length);
  return v + cross(vector, cross(vector, v) + v * cosine) * 2.0F;
}

// The derivatives of a position or of an angle, and one step of Simpson's rule for them. The middle of the step is
// predicted with the jerk from the step before, which gives fourth order from two new forces a step.
struct Motion {
  Points velocity, acceleration, jerk;

  MOBILIS_INLINE Points toMiddle(Floats h) const {
    return (velocity + (acceleration + jerk * (h * (1.0F / 6))) * (0.25F * h)) * (0.5F * h);
  }
  MOBILIS_INLINE Points toEnd(Floats h, const Points& middle) const {
    return (velocity + (acceleration + middle * 2.0F) * (h * (1.0F / 6))) * h;
  }
  MOBILIS_INLINE Motion after(Floats h, const Points& middle, const Points& end) const {
    return {velocity + (acceleration + middle * 4.0F + end) * (h * (1.0F / 6)), end,
            (acceleration - middle * 4.0F + end * 3.0F) * (h > 0 ? 1.0F / h : Floats{})};
  }
  MOBILIS_INLINE void takeWhere(Ints mask, const Motion& next, Floats speedFactor) {
    velocity = select(mask, next.velocity * speedFactor, velocity);
    acceleration = select(mask, next.acceleration, acceleration);
    jerk = select(mask, next.jerk, jerk);
  }
  void start(int lane, const Vec3<float>& initial) {
    setLane(velocity, lane, initial);
    setLane(acceleration, lane, {});
    setLane(jerk, lane, {});
  }
};

// Fills in the next shot and returns its index, or −1 when there are no more.
using TakeShot = std::function<std::int64_t(ccs::Shot&)>;

template <bool isRotor>
class Flight {
 public:
  Flight(const ccs::IonField& gas, const Summation& summation, const ccs::Job& job, ccs::Outcome* outcomes)
      : gas(gas), field(summation.makeEvaluator()), roughness(summation.roughness()), job(job), outcomes(outcomes) {}

  void run(const TakeShot& take) {
    const auto refill = [&](int lane) {
      ccs::Shot shot{};
      index[lane] = take(shot);
      if (index[lane] >= 0) launch(lane, shot);
    };
    for (int lane = 0; lane < floatLanes; lane++) refill(lane);
    while (active != 0 && !job.control.isCancelled()) {
      step();
      const Floats kinetic = 0.5F * dot(path.velocity, path.velocity);
      // A rotor may have given up so much speed that the ion can still turn it back.
      const Ints isOutside =
          (dot(position, position) > startRadius2) & (dot(position, path.velocity) > 0) & (kinetic > -4.0F * potential);
      const Ints isStuck = (steps > job.numerics.maxSteps) | (caution < 1e-6F);
      const Ints isCircling = dot(winding, winding) > longestWinding * longestWinding;
      const unsigned ended = laneBits(isOutside | isStuck | isCircling) & active;
      if (ended == 0) continue;
      const Floats oneMinusCos = isCircling ? broadcast(1.0F) : deflection(kinetic);
      forEachLane(ended, [&](int lane) {
        land(lane, isStuck[lane] != 0, oneMinusCos[lane]);
        refill(lane);
      });
    }
  }

 private:
  static constexpr float longestWinding = 100 * M_PI;

  static Vec3<float> vec(const std::array<float, 3>& v) { return {v[0], v[1], v[2]}; }

  // The first step of a shot has no length. It finds the force and the potential at the start.
  void launch(int lane, const ccs::Shot& shot) {
    const Vec3<float> across = vec(shot.across);
    const Vec3<float> beam = vec(shot.beam);
    const float depth = std::sqrt(shot.startRadius * shot.startRadius - shot.impact * shot.impact);
    setLane(position, lane, across * shot.impact + beam * depth);
    path.start(lane, beam * -std::sqrt(2 * shot.energy));
    shotEnergy[lane] = totalEnergy[lane] = shot.energy;
    if constexpr (isRotor) {
      setLane(arm, lane, vec(shot.axis) * gas.halfLength);
      rotation.start(lane, vec(shot.spin));
      totalEnergy[lane] += 0.5F * gas.inertia * dot(vec(shot.spin), vec(shot.spin));
    } else if (gas.shape == GasShape::threeAxis) {
      setLane(probe.arms[0], lane, across * gas.halfLength);
      setLane(probe.arms[1], lane, beam * gas.halfLength);
      setLane(probe.arms[2], lane, cross(across, beam) * gas.halfLength);
    }
    outcomes[index[lane]] = {shot.energy, shot.weight, 0, 0, 0};
    startRadius2[lane] = shot.startRadius * shot.startRadius;
    setLane(winding, lane, {});
    caution[lane] = 1;
    steps[lane] = 0;
    coreDepth[lane] = 0;
    active |= 1U << lane;
  }

  // Gives the particle the radial speed that it gained on its way in. Its angular momentum stays that at infinity.
  void matchEnergy(Ints isFresh) {
    const Points outward = position * inverseSqrt(dot(position, position));
    const Floats radial = dot(path.velocity, outward);
    const Floats matched = -sqrt(max(radial * radial - 2 * potential, Floats{}));
    const Points velocity = path.velocity + outward * (matched - radial);
    path.velocity = select(isFresh, velocity, path.velocity);
    energyError = isFresh ? Floats{} : energyError;
    incoming = select(isFresh, -asymptote(position, -velocity, potential / shotEnergy), incoming);
  }

  // A step's length follows the gap to the nearest atom. It shortens where the force is large, the well is deep or the
  // rotor is fast.
  MOBILIS_INLINE Floats duration() const {
    const Floats open = max(gap, Floats{});
    const Floats scale = job.numerics.stepScale * caution;
    const Floats speed2 = dot(path.velocity, path.velocity);
    const Floats length = scale * (0.25F + 0.4F * min(2.0F * totalEnergy / speed2, broadcast(1.0F)) + 0.6F * open);
    const Floats h = length * inverseSqrt(speed2 + 3.0F * sqrt(dot(path.acceleration, path.acceleration)) * length);
    if constexpr (!isRotor) return h;
    const Floats angle = scale * (0.7F + 0.1F * open);
    return min(h, angle * inverseSqrt(dot(rotation.velocity, rotation.velocity) +
                                      3.0F * sqrt(dot(rotation.acceleration, rotation.acceleration)) * angle + 1e-20F));
  }

  // The arm after turning through `angle` in time t, with the second term of Magnus's series.
  MOBILIS_INLINE Points turnedArm(const Points& angle, Floats t, const Points& meanAcceleration) const {
    return rotate(arm, angle - cross(rotation.velocity, meanAcceleration) * (t * t * t * (1.0F / 12)));
  }

  MOBILIS_INLINE void step() {
    const Ints isFresh = steps == 0;
    const Floats h = isFresh ? Floats{} : duration();
    const float agility = 1 / gas.inertia;

    probe.position = position + path.toMiddle(h);
    if constexpr (isRotor) probe.arms[0] = turnedArm(rotation.toMiddle(h), 0.5F * h, rotation.acceleration);
    const Force middle = field->forceAt(probe, active);
    probe.position = position + path.toEnd(h, middle.force);
    if constexpr (isRotor)
      probe.arms[0] = turnedArm(rotation.toEnd(h, middle.torque * agility), h, middle.torque * agility);
    const Force end = field->forceAt(probe, active);

    const Motion nextPath = path.after(h, middle.force, end.force);
    Floats kinetic = 0.5F * dot(nextPath.velocity, nextPath.velocity);
    Motion nextRotation;
    if constexpr (isRotor) {
      nextRotation = rotation.after(h, middle.torque * agility, end.torque * agility);
      const Points axis = probe.arms[0] * inverseSqrt(dot(probe.arms[0], probe.arms[0]));
      nextRotation.velocity -= axis * dot(axis, nextRotation.velocity);
      probe.arms[0] = axis * gas.halfLength;
      kinetic += (0.5F * gas.inertia) * dot(nextRotation.velocity, nextRotation.velocity);
    }

    // A step that changed the energy too much is taken again at half the length. After any other, the speed is pulled
    // back to the energy shell; without that, long orbits lose energy and never come out. Near a turning point there
    // is too little speed to correct, and the error waits for a later step.
    const Floats error = kinetic + end.freeEnergy - totalEnergy;
    Floats allowed = job.numerics.energyTolerance * (totalEnergy + kinetic);
    // A jump in the potential does not shrink with the step, so each refusal makes more room for one.
    if (roughness > 0) allowed += roughness / (caution * caution);
    const Ints isGood = (abs(error - energyError) < allowed) | isFresh;
    const Floats pull =
        0.5F * error * kinetic / (kinetic * kinetic + 0.04F * totalEnergy * totalEnergy + 4.0F * error * error);
    // A rotor is pulled gently, or the errors of its spin would be paid for by its speed.
    const Floats factor = isFresh ? broadcast(1.0F) : 1.0F - (isRotor ? 0.1F : 1.0F) * pull;

    const Points swept = cross(position, probe.position) * (1.0F / (dot(position, position) + 1.0F));
    winding = select(isGood, winding + swept, winding);
    position = select(isGood, probe.position, position);
    path.takeWhere(isGood, nextPath, factor);
    if constexpr (isRotor) {
      arm = select(isGood, probe.arms[0], arm);
      rotation.takeWhere(isGood, nextRotation, factor);
    }
    gap = isGood ? end.gap : gap;
    potential = isGood ? end.freeEnergy : potential;
    energyError = isGood ? error + kinetic * (factor * factor - 1.0F) : energyError;
    coreDepth += isGood ? end.coreDepth : Floats{};
    caution = isGood ? min(caution * 1.4F, broadcast(1.0F)) : caution * 0.5F;
    steps += 1;
    if ((laneBits(isFresh) & active) != 0) matchEnergy(isFresh);
  }

  // 1 − cos χ, as half the squared change of direction, which has no cancellation at small angles.
  Floats deflection(Floats kinetic) const {
    const Points turn = asymptote(position, path.velocity, potential / (kinetic + potential)) - incoming;
    return 0.5F * dot(turn, turn);
  }

  void land(int lane, bool isLost, float oneMinusCos) {
    const bool hasAngle = !isLost && std::isfinite(oneMinusCos);
    ccs::Outcome& outcome = outcomes[index[lane]];
    outcome.oneMinusCos = hasAngle ? oneMinusCos : 1.0F;
    outcome.ending = !hasAngle ? ccs::lost : coreDepth[lane] > 0 ? ccs::touchedCore : ccs::escaped;
    outcome.steps = static_cast<float>(steps[lane] - 1);
    active &= ~(1U << lane);
  }

  const ccs::IonField& gas;
  const std::unique_ptr<Evaluator> field;
  const float roughness;
  const ccs::Job& job;
  ccs::Outcome* outcomes;

  Probe probe;
  // The last state that passed the energy check.
  Points position, arm;
  Motion path, rotation;
  Floats gap{}, potential{}, energyError{};
  // `caution` shortens the step after a failed one.
  Floats shotEnergy{}, totalEnergy{}, startRadius2{}, caution{}, coreDepth{};
  Ints steps{};
  // `winding` sums the angles swept about the origin, as vectors.
  Points incoming, winding;
  std::array<std::int64_t, floatLanes> index{};
  unsigned active = 0;
};

}  // namespace mobilis::MOBILIS_ISA
