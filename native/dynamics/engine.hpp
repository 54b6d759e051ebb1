// The time-step loop. src/dynamics/engine/js-engine.ts is the same loop in TypeScript.
#pragma once

#include "dynamics/kernel.hpp"
#include "runtime/task_control.hpp"

namespace mobilis::dynamics {

// See `Opening` in src/dynamics/engine/engine.ts.
enum class Opening { fresh, resume, carryOn };

class Engine {
 public:
  // `atoms` must have whole rows in every column. Throws std::invalid_argument for anything that does not fit.
  Engine(Atoms atoms, const Values& settings, InstructionSet instructionSet, int threads);
  Engine(const Engine&) = delete;
  Engine& operator=(const Engine&) = delete;

  void add(const std::string& kind, const Values& settings, const Values& state, int signalCount);

  // These take `clock`, `tally` and `signals` (a row per step), `displace` takes `by` and perhaps `box`, and `advance`
  // may take `half` and `mask`: see `Request` in src/dynamics/engine/engine.ts.
  void open(Opening opening, const Values& request);
  void advance(int steps, const Values& request, TaskControl& control);
  void displace(const Values& request);

  // The step, the box, the tally and so on. Per-atom arrays are in order of id.
  Values report();
  Values ask(int kernel, const std::string& question);
  // Copies a column, in order of id, to room for all of it.
  template <class T>
  void copyOut(const Column<T>& column, T* to);

  World world;

 private:
  int begin(const Values& request, int steps);
  void setSignals(const Values& request, int row);
  void call(void (Kernel::*hook)(World&));
  void findForces(int tallyLevel);
  void checkForces();
  bool hasOutrunSkin();
  bool isRebuildDue();
  void dropLostAtoms();
  void rebuildKernels();
  void rebuild();
  void reorder(const std::vector<int>& order);

  std::vector<std::unique_ptr<Kernel>> kernels;
  // Where each row stands in order of id.
  std::vector<int> ranks;
  std::size_t signalCount = 0;
  double anchorStep = 0, anchorTime = 0;
  int every = 1, delay = 0, age = 0, builds = 0, leastTallyLevel = 0, lastTallyLevel = 0;
  bool checksSkin = true, mayLoseAtoms = false, hasLists = false;
  Box listedBox;
  std::map<std::size_t, std::vector<double>> spareReals;
  std::map<std::size_t, std::vector<std::int32_t>> spareIntegers;
};

template <class T>
void Engine::copyOut(const Column<T>& column, T* to) {
  const std::size_t width = column.width;
  for (std::size_t row = 0; row < ranks.size(); row++) {
    for (std::size_t k = 0; k < width; k++) to[width * ranks[row] + k] = column.values[width * row + k];
  }
}

}  // namespace mobilis::dynamics
