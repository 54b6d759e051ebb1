// What kernels act on. It mirrors src/dynamics/world.ts, where the meaning of each field is given.
#pragma once

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <functional>
#include <memory>
#include <mutex>

#include "dynamics/box.hpp"
#include "dynamics/values.hpp"
#include "runtime/thread_team.hpp"
#include "simd/instruction_set.hpp"

namespace mobilis::dynamics {

template <class T>
struct Column {
  int width = 1;
  // Set to zero before the forces of each step.
  bool isCleared = false;
  std::vector<T> values;
};

// Per-atom columns by name, a row per atom. A pointer into one is good until the next `World::reorder`.
struct Atoms {
  int count = 0;
  std::map<std::string, Column<double>> reals;
  std::map<std::string, Column<std::int32_t>> integers;

  // These throw std::invalid_argument if there is no such column of that width.
  double* real(const std::string& name, int width = 1);
  std::int32_t* integer(const std::string& name, int width = 1);
  bool has(const std::string& name) const { return reals.count(name) > 0; }

  double* x() { return real("x", 3); }
  double* v() { return real("v", 3); }
  double* f() { return real("f", 3); }
  double* mass() { return real("mass"); }
  const std::int32_t* id() { return integer("id"); }
  // From 1 to World::typeCount; checked when the world is made.
  const std::int32_t* type() { return integer("type"); }
  const std::int32_t* mask() { return integer("mask"); }
};

enum Source { pairSource, bondSource, angleSource, dihedralSource, improperSource, kspaceSource, fixSource };
constexpr int sourceCount = 7;
// xx yy zz xy xz yz
using Virial = std::array<double, 6>;

// Adds r ⊗ f.
inline void addVirial(Virial& sum, const Point& r, const Point& f) {
  const Virial term = {r.x * f.x, r.y * f.y, r.z * f.z, r.x * f.y, r.x * f.z, r.y * f.z};
  for (int k = 0; k < 6; k++) sum[k] += term[k];
}

// Energies and virials of one step. Forces must come out the same to the last bit whatever is wanted here.
struct Tally {
  bool wantsVirial = false, wantsEnergy = false, wantsPerAtom = false;
  // By Source. The pair energy includes `coulomb`.
  std::array<double, sourceCount> energy{};
  double coulomb = 0;
  std::array<Virial, sourceCount> virial{};
  // Empty until `World::atomEnergy` or `World::atomVirial` asks for them.
  std::array<std::vector<double>, sourceCount> atomEnergy, atomVirial;

  void add(Source source, const Virial& part) {
    for (int k = 0; k < 6; k++) virial[source][k] += part[k];
  }
};

// The run cannot go on. TypeScript words the message, from src/dynamics/failure.ts or the part's own `explain`.
struct Failure : std::exception {
  Failure(std::string kind, std::vector<double> atomIds) : kind(std::move(kind)), atomIds(std::move(atomIds)) {}
  const char* what() const noexcept override { return kind.c_str(); }
  std::string kind;
  std::vector<double> atomIds;
};

struct World {
  Atoms atoms;
  Box box;
  Flow flow;
  Tally tally;
  int dimension = 3, typeCount = 1;
  double step = 0, dt = 0, time = 0;
  // The first and the last step of the run, for ramps.
  double firstStep = 0, lastStep = 0;
  double boltzmann = 1, mv2ToEnergy = 1, energyDensityToPressure = 1;
  double skin = 0;
  // True while the forces that open a run are found: no time passes, so histories must not advance.
  bool isOpening = false;
  // True if that run goes on from a restart file, to the last bit.
  bool isResuming = false;
  bool isMixed = false, hasTopology = false;
  InstructionSet instructionSet = InstructionSet::simd128;
  std::unique_ptr<ThreadTeam> team;

  // For a kernel that goes on, but doubts its result. Keeps the first atoms of each kind. Any thread may call it.
  void notify(const std::string& kind, std::vector<double> atomIds);
  Values notices;

  // Rows of kind, a, b. See Exclusion in src/dynamics/world.ts.
  std::vector<std::array<int, 3>> exclusions;
  bool isExcluded(int i, int j);

  // Row `k` becomes the old row order[k] in every column; rows left out are dropped. Tells every kernel.
  // For a pair style's `rebuild`, and only without bonds: topology holds row numbers.
  std::function<void(const std::vector<int>& order)> reorder;
  // For kernels that keep positions of their own. Whatever carries atoms along with the box calls these with the old
  // one.
  std::vector<std::function<void(const Box& old)>> onDilation;
  // An earlier kernel has built its lists on the present order, so a later one must keep it.
  bool isOrderSettled = false;

  double* atomEnergy(Source source) { return zeroed(tally.atomEnergy[source], 1); }
  double* atomVirial(Source source) { return zeroed(tally.atomVirial[source], 6); }
  // Shares a term's energy and virial equally among its atoms. The first call of a step must be alone.
  void share(Source source, const int* rows, int count, double energy, const Virial& virial);

  // Calls work(task) for each task below `count`. A thread keeps to its own stretch of tasks, for the sake of its
  // cache, and then helps the others. Results must not depend on which thread takes which.
  void forEachTask(int count, const std::function<void(int)>& work);

  static constexpr int chunkLength = 1024;
  static int chunkCount(int items) { return (items + chunkLength - 1) / chunkLength; }
  // Calls work(begin, end) on fixed chunks, so that sums kept by chunk (begin / chunkLength) ignore the thread count.
  template <class Work>
  void forEachChunk(int items, Work&& work) {
    forEachTask(chunkCount(items), [&](int k) { work(k * chunkLength, std::min(items, (k + 1) * chunkLength)); });
  }

 private:
  std::mutex noticeMutex;

  double* zeroed(std::vector<double>& values, std::size_t width) const {
    values.resize(width * atoms.count);
    return values.data();
  }
};

}  // namespace mobilis::dynamics
