// Trajectories, one to a lane, each with its own step. A lane is refilled as soon as its trajectory ends, and no lane
// affects another, so a shot has the same outcome on any thread. src/ccs/flight.ts is the same for one trajectory.
#pragma once

#include "ccs/potential.hpp"

namespace mobilis::MOBILIS_ISA {

// The direction at infinity of a particle that is leaving. The rest of its bend is the first-order impulse of a
// potential that falls as 1/r⁴ from its present value.
inline Vec3<float> asymptote(const Vec3<float>& position, const Vec3<float>& velocity, float potentialOverEnergy) {
  const Vec3<float> heading = velocity * (1 / std::sqrt(dot(velocity, velocity)));
  const Vec3<float> outward = position * (1 / std::sqrt(dot(position, position)));
  const Vec3<float> aside = outward - heading * dot(outward, heading);
  const float w2 = dot(aside, aside);
  const float impulse = 2 * potentialOverEnergy * (1.0F / 5 + w2 * (1.0F / 14 + w2 * (1.0F / 24 + w2 * (5.0F / 88))));
  const Vec3<float> bent = heading + aside * impulse;
  return bent * (1 / std::sqrt(dot(bent, bent)));
}

template <class Source>
class Flight {
 public:
  Flight(const Source& source, const ccs::Job& job, ccs::Outcome* outcomes)
      : source(source), job(job), outcomes(outcomes) {}

  // `take(shot)` fills in the next shot and returns its index, or −1 when there are no more.
  template <class Take>
  void run(Take&& take) {
    const auto refill = [&](int lane) {
      ccs::Shot shot{};
      index[lane] = take(shot);
      if (index[lane] >= 0) launch(lane, shot);
    };
    for (int lane = 0; lane < floatLanes; lane++) refill(lane);
    while (active != 0 && !job.control.isCancelled()) {
      const Force here = source.forceAt(probe, active);
      forEachLane(fresh, [&](int lane) { matchEnergy(lane, here.freeEnergy[lane]); });
      fresh = 0;
      acceptOrUndo(here);
      const Floats potential = step();

      const Points& position = probe.position;
      // A step that blew up can end far away too, so the last one has its energy checked here.
      const Ints isOutside = (dot(position, position) > startRadius2) & (dot(position, velocity) > 0) &
                             keptEnergy(0.5F * dot(velocity, velocity), potential);
      const Ints isStuck = (steps >= job.numerics.maxSteps) | (caution < 1e-6F);
      forEachLane(laneBits(isOutside | isStuck) & active, [&](int lane) {
        land(lane, isStuck[lane] != 0, potential[lane]);
        refill(lane);
      });
    }
  }

 private:
  static constexpr GasShape shape = Source::shape;

  // The last point that passed the energy check.
  struct Checkpoint {
    Points position, velocity, force;
    Floats gap{}, energyError{};
  };

  void launch(int lane, const ccs::Shot& shot) {
    const Vec3<float> across{shot.across[0], shot.across[1], shot.across[2]};
    const Vec3<float> beam{shot.beam[0], shot.beam[1], shot.beam[2]};
    const float depth = std::sqrt(shot.startRadius * shot.startRadius - shot.impact * shot.impact);
    setLane(probe.position, lane, across * shot.impact + beam * depth);
    setLane(velocity, lane, beam * -std::sqrt(2 * shot.energy));
    if constexpr (shape == GasShape::threeAxis) {
      const float halfLength = source.field().halfLength;
      setLane(probe.arms[0], lane, across * halfLength);
      setLane(probe.arms[1], lane, beam * halfLength);
      setLane(probe.arms[2], lane, cross(across, beam) * halfLength);
    }
    energy[lane] = shot.energy;
    weight[lane] = shot.weight;
    startRadius2[lane] = shot.startRadius * shot.startRadius;
    caution[lane] = 1;
    steps[lane] = 0;
    coreDepth[lane] = 0;
    good.energyError[lane] = 0;
    active |= 1U << lane;
    fresh |= 1U << lane;
  }

  // Gives the particle the radial speed that it gained on its way in. Its angular momentum stays that at infinity.
  void matchEnergy(int lane, float potential) {
    const Vec3<float> position = inLane(probe.position, lane);
    const Vec3<float> outward = position * (1 / std::sqrt(dot(position, position)));
    const float radial = dot(inLane(velocity, lane), outward);
    const float matched = -std::sqrt(std::max(radial * radial - 2 * potential, 0.0F));
    const Vec3<float> start = inLane(velocity, lane) + outward * (matched - radial);
    setLane(velocity, lane, start);
    incoming[lane] = -asymptote(position, -start, potential / energy[lane]);
  }

  MOBILIS_INLINE Ints keptEnergy(Floats kinetic, Floats potential) const {
    return abs(kinetic + potential - energy - good.energyError) < job.numerics.energyTolerance * (energy + kinetic);
  }

  // A step that changed the energy too much is taken again at half the length. After any other, the speed is pulled
  // back to the energy shell; without that, long orbits lose energy and never come out.
  MOBILIS_INLINE void acceptOrUndo(const Force& here) {
    const Floats kinetic = 0.5F * dot(velocity, velocity);
    const Floats error = kinetic + here.freeEnergy - energy;
    const Ints isGood = keptEnergy(kinetic, here.freeEnergy) | (steps == 0);
    // Near a turning point there is too little speed to correct, and the error waits for a later step.
    const Floats factor =
        1.0F - 0.5F * error * kinetic / (kinetic * kinetic + 0.04F * energy * energy + 4.0F * error * error);
    good.position = select(isGood, probe.position, good.position);
    good.velocity = select(isGood, velocity * factor, good.velocity);
    good.force = select(isGood, here.force, good.force);
    good.gap = isGood ? here.gap : good.gap;
    good.energyError = isGood ? error + kinetic * (factor * factor - 1.0F) : good.energyError;
    coreDepth += isGood ? here.coreDepth : Floats{};
    caution = isGood ? min(caution * 1.4F, broadcast(1.0F)) : caution * 0.5F;
  }

  // One step of Nyström's fourth-order method from the checkpoint. Returns the potential near its end.
  MOBILIS_INLINE Floats step() {
    const Points &x = good.position, &v = good.velocity, &a = good.force;
    const Floats length = job.numerics.stepScale * caution * (0.35F + 0.65F * max(good.gap, Floats{}));
    const Floats h = length * inverseSqrt(dot(v, v) + 3.0F * sqrt(dot(a, a)) * length);

    probe.position = x + (v + a * (0.25F * h)) * (0.5F * h);
    const Points middle = source.forceAt(probe, active).force;
    probe.position = x + (v + middle * (0.5F * h)) * h;
    const Force end = source.forceAt(probe, active);
    probe.position = x + (v + (a + middle * 2.0F) * (h * (1.0F / 6))) * h;
    velocity = v + (a + middle * 4.0F + end.force) * (h * (1.0F / 6));
    steps += 1;
    return end.freeEnergy;
  }

  void land(int lane, bool isLost, float potential) {
    const Vec3<float> turn =
        asymptote(inLane(probe.position, lane), inLane(velocity, lane), potential / energy[lane]) - incoming[lane];
    // |turn|²/2 is 1 − cos χ without the cancellation at small angles.
    const float oneMinusCos = 0.5F * dot(turn, turn);
    const bool hasAngle = !isLost && std::isfinite(oneMinusCos);
    const ccs::Ending ending = !hasAngle ? ccs::lost : coreDepth[lane] > 0 ? ccs::touchedCore : ccs::escaped;
    outcomes[index[lane]] = {energy[lane], weight[lane], hasAngle ? oneMinusCos : 1.0F, static_cast<float>(ending),
                             static_cast<float>(steps[lane])};
    active &= ~(1U << lane);
  }

  const Source& source;
  const ccs::Job& job;
  ccs::Outcome* outcomes;

  Probe<shape> probe;
  Points velocity;
  Checkpoint good;
  // `caution` shortens the step after a failed one.
  Floats energy{}, weight{}, startRadius2{}, caution{}, coreDepth{};
  Ints steps{};
  std::array<Vec3<float>, floatLanes> incoming;
  std::array<std::int64_t, floatLanes> index{};
  unsigned active = 0, fresh = 0;
};

}  // namespace mobilis::MOBILIS_ISA
