// A box that changes its shape as it is told. It mirrors src/dynamics/fixes/deform-kernel.ts.
#include "dynamics/boundaries.hpp"
#include "fixes/group.hpp"

namespace mobilis::dynamics {
namespace {

// The signals are lo, hi and the tilts that are aimed at, and then the nine rates of `Flow`.
class Deform : public Kernel {
 public:
  Deform(const Values& settings, const Values&, World&)
      : carried(settings.groupBit("carried")),
        every(settings.integer("every", 1, INT32_MAX)),
        flips(settings.flag("flips")),
        isSet(settings.exactly("isSet", 6)) {}

  void afterMove(World& world) override {
    if (!flips || world.isOpening) return;
    Box& box = world.box;
    const auto turns = [&](double tilt, int axis) {
      return box.isPeriodic(axis) && 2 * std::abs(tilt) > box.length(axis) ? (tilt > 0 ? -1 : 1) : 0;
    };
    const int yz = turns(box.yz, 1), xz = turns(box.xz + yz * box.xy, 0), xy = turns(box.xy, 0);
    if (yz == 0 && xz == 0 && xy == 0) return;
    const auto flip = [&](double lx, double ly, double& tiltXy, double& tiltXz, double& tiltYz) {
      tiltXz += yz * tiltXy + xz * lx;
      tiltYz += yz * ly;
      tiltXy += xy * lx;
    };
    auto& rates = world.flow.rates;
    flip(box.length(0), box.length(1), box.xy, box.xz, box.yz);
    flip(rates[0], rates[1], rates[3], rates[4], rates[5]);
    std::int32_t* image = world.atoms.integer("image", 3);
    for (std::size_t k = 0; k < 3 * static_cast<std::size_t>(world.atoms.count); k += 3) {
      image[k + 1] -= yz * image[k + 2];
      image[k] -= xy * image[k + 1] + xz * image[k + 2];
    }
    wrapAtoms(world, mostTurnsOfAFlip);
    hasFlipped = true;
  }

  bool needsRebuild(World&) override { return hasFlipped; }
  void rebuild(World&) override { hasFlipped = false; }

  void endOfStep(World& world) override {
    if (static_cast<std::int64_t>(world.step) % every != 0) return;
    Box& box = world.box;
    const Box old = box;
    auto& rates = world.flow.rates;
    for (int k = 0; k < 9; k++) rates[k] = signals.at(9 + k);
    for (int axis = 0; axis < 3; axis++) {
      if (isSet[axis] != 0) box.lo[axis] = signals[axis], box.hi[axis] = signals[3 + axis];
    }
    // Each tilt is taken back by as many edges as it has been flipped.
    const auto settle = [&](int k, double& tilt, double aim, int axis) {
      if (isSet[3 + k] == 0) return 0.0;
      const double turns = flips ? std::floor(aim / box.length(axis) - tilt / old.length(axis) + 0.5) : 0;
      tilt = aim - turns * box.length(axis);
      rates[3 + k] -= turns * rates[axis];
      return turns;
    };
    settle(0, box.xy, signals[6], 0);
    const double turns = settle(2, box.yz, signals[8], 1);
    settle(1, box.xz, signals[7] - turns * box.xy, 0);
    checkBox(box);
    if (carried != 0) carryAlong(world, old, carried);
  }

 private:
  static constexpr double mostTurnsOfAFlip = 4;

  int carried, every;
  bool flips, hasFlipped = false;
  std::vector<double> isSet;
};

const Registration registration{"deform", construct<Deform>};

}  // namespace
}  // namespace mobilis::dynamics
