// The native half of a force term or a fix. The hooks are those of `Kernel` in src/dynamics/part.ts.
#pragma once

#include "dynamics/world.hpp"

namespace mobilis::dynamics {

class Kernel {
 public:
  virtual ~Kernel() = default;

  virtual void initialIntegrate(World&) {}
  // The atoms have moved, and the lists have not yet been looked at.
  virtual void afterMove(World&) {}
  virtual bool needsRebuild(World&) { return false; }
  // The columns have been rearranged: row k was row order[k].
  virtual void reordered(World&, const std::vector<int>& /*order*/) {}
  virtual void rebuild(World&) {}
  virtual void preForce(World&) {}
  virtual void force(World&) {}
  // All force terms have acted, and no `postForce` has.
  virtual void afterForce(World&) {}
  virtual void postForce(World&) {}
  virtual void finalIntegrate(World&) {}
  virtual void endOfStep(World&) {}
  virtual Values save(World&) { return {}; }
  virtual Values query(World&, const std::string& /*question*/) { return {}; }

  // The values of the part's signals on the present step. Read them with `at`.
  std::vector<double> signals;
};

// A static `Registration`, in a file that is not *.simd.cpp, lets TypeScript ask for a kernel by name.
// `state` is what `save` last returned, or is empty.
struct Registration {
  using Factory = std::unique_ptr<Kernel> (*)(const Values& settings, const Values& state, World& world);
  Registration(const char* kind, Factory factory) noexcept;

  const char* kind;
  Factory factory;
  const Registration* next;
};

// The factory of a kernel whose constructor takes the same arguments.
template <class Concrete>
std::unique_ptr<Kernel> construct(const Values& settings, const Values& state, World& world) {
  return std::make_unique<Concrete>(settings, state, world);
}

std::unique_ptr<Kernel> makeKernel(const std::string& kind, const Values& settings, const Values& state, World& world);

}  // namespace mobilis::dynamics
