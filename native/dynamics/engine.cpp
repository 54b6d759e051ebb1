#include "dynamics/engine.hpp"

#include <numeric>

#include "dynamics/boundaries.hpp"

namespace mobilis::dynamics {
namespace {

constexpr std::size_t boxNumberCount = 18;
const char* const sourceNames[sourceCount] = {"pair", "bond", "angle", "dihedral", "improper", "kspace", "fix"};

void setNumbers(Box& box, const std::vector<double>& n) {
  box = {{n[0], n[1], n[2]},    {n[3], n[4], n[5]},   n[6], n[7], n[8], box.faces, {n[9], n[10], n[11]},
         {n[12], n[13], n[14]}, {n[15], n[16], n[17]}};
}

std::vector<double> numbersOf(const Box& box) {
  std::vector<double> numbers;
  for (const auto& triple : {box.lo, box.hi, {box.xy, box.xz, box.yz}, box.leastLo, box.leastHi, box.margin}) {
    for (const double value : triple) numbers.push_back(value);
  }
  return numbers;
}

// A column trades places with the spare of its own width, so that none grows to the capacity of the widest.
template <class T>
void permute(World& world, std::vector<T>& values, std::size_t width, const std::vector<int>& order,
             std::map<std::size_t, std::vector<T>>& spares) {
  std::vector<T>& spare = spares[width];
  spare.resize(width * order.size());
  world.forEachChunk(static_cast<int>(order.size()), [&](int begin, int end) {
    const auto copyRows = [from = values.data(), to = spare.data(), rows = order.data(), begin, end](auto length) {
      for (std::size_t row = begin; row < static_cast<std::size_t>(end); row++) {
        for (std::size_t k = 0; k < length; k++) to[length * row + k] = from[length * rows[row] + k];
      }
    };
    if (width == 1) return copyRows(std::integral_constant<std::size_t, 1>());
    if (width == 3) return copyRows(std::integral_constant<std::size_t, 3>());
    copyRows(width);
  });
  values.swap(spare);
}

}  // namespace

Engine::Engine(Atoms atoms, const Values& settings, InstructionSet instructionSet, int threads) {
  world.atoms = std::move(atoms);
  world.instructionSet = instructionSet;
  world.team = std::make_unique<ThreadTeam>(threads);
  world.reorder = [this](const std::vector<int>& order) { reorder(order); };
  world.dimension = settings.integer("dimension", 2, 3);
  world.typeCount = settings.integer("typeCount", 1, 10000);
  world.step = settings.number("step");
  world.boltzmann = settings.number("boltzmann");
  world.mv2ToEnergy = settings.number("mv2ToEnergy");
  world.energyDensityToPressure = settings.number("energyDensityToPressure");
  world.skin = settings.number("skin");
  world.isMixed = settings.flag("isMixed");
  const auto faces = settings.indices("faces", 6, 4);
  for (int k = 0; k < 6; k++) world.box.faces[k / 2][k % 2] = static_cast<Face>(faces.at(k));
  setNumbers(world.box, settings.exactly("box", boxNumberCount));
  if (settings.has("flow")) {
    std::copy_n(settings.exactly("flow", 9).begin(), 9, world.flow.rates.begin());
    world.flow.shiftedGroup = settings.groupBit("shiftedGroup");
    world.flow.isTilted = settings.flag("isTilted");
  }
  listedBox = world.box;
  setNumbers(listedBox, settings.exactly("listedBox", boxNumberCount));
  const auto& rules = settings.rows("exclusions", 3);
  for (std::size_t k = 0; k < rules.size(); k += 3) {
    world.exclusions.push_back(
        {static_cast<int>(rules[k]), static_cast<int>(rules[k + 1]), static_cast<int>(rules[k + 2])});
  }
  every = settings.integer("every", 1, INT32_MAX);
  delay = settings.integer("delay", 0, INT32_MAX);
  age = settings.integer("age", 0, INT32_MAX - 1);
  checksSkin = settings.flag("check");
  mayLoseAtoms = settings.flag("mayLoseAtoms");
  world.hasTopology = settings.flag("hasTopology");
  leastTallyLevel = settings.flag("needsVirial") ? 1 : 0;
  ranks.resize(world.atoms.count);
  std::iota(ranks.begin(), ranks.end(), 0);
  const std::int32_t* type = world.atoms.type();
  if (std::any_of(type, type + world.atoms.count, [&](int t) { return t < 1 || t > world.typeCount; })) {
    throw std::invalid_argument("an atom type is out of range");
  }
  if (!(world.skin >= 0)) throw std::invalid_argument("the skin is negative");
}

void Engine::add(const std::string& kind, const Values& settings, const Values& state, int signals) {
  kernels.push_back(makeKernel(kind, settings, state, world));
  kernels.back()->signals.resize(signals);
  signalCount += signals;
  hasLists = false;
}

int Engine::begin(const Values& request, int steps) {
  const auto& clock = request.exactly("clock", 6);
  world.dt = clock[0];
  anchorStep = clock[1];
  anchorTime = clock[2];
  world.firstStep = clock[3];
  world.lastStep = clock[4];
  world.step = clock[5];
  world.time = anchorTime + (world.step - anchorStep) * world.dt;
  request.exactly("signals", signalCount * steps);
  return request.integer("tally", 0, 3);
}

void Engine::setSignals(const Values& request, int row) {
  if (signalCount == 0) return;
  const double* next = request.rows("signals").data() + signalCount * row;
  for (const auto& kernel : kernels) {
    for (double& signal : kernel->signals) signal = *next++;
  }
}

void Engine::call(void (Kernel::*hook)(World&)) {
  for (const auto& kernel : kernels) ((*kernel).*hook)(world);
}

void Engine::open(Opening opening, const Values& request) {
  const int tallyLevel = begin(request, 1);
  setSignals(request, 0);
  world.isOpening = opening != Opening::carryOn;
  world.isResuming = opening == Opening::resume;
  if (opening != Opening::resume) {
    call(&Kernel::afterMove);
    rebuild();
    if (opening == Opening::fresh) findForces(tallyLevel);
    return;
  }
  // The lists of the unbroken run, and so its order of summation, come back from the positions that they were built at.
  const auto swapWithListed = [&] {
    double* x = world.atoms.x();
    std::swap_ranges(x, x + 3 * static_cast<std::size_t>(world.atoms.count), world.atoms.real("listedX", 3));
    std::swap(world.box, listedBox);
  };
  swapWithListed();
  checkBox(world.box);
  const double* x = world.atoms.x();
  failFor(world, "position", [&](int row) { return !(norm(world.box.fractional(Point::at(x, row))) < farthestImage); });
  rebuildKernels();
  hasLists = true;
  swapWithListed();
  const auto saved = world.atoms.reals;
  findForces(tallyLevel);
  for (auto& [name, column] : world.atoms.reals) {
    std::copy(saved.at(name).values.begin(), saved.at(name).values.end(), column.values.begin());
  }
}

void Engine::advance(int steps, const Values& request, TaskControl& control) {
  const int tallyLevel = begin(request, steps);
  if (!hasLists) throw std::invalid_argument("the engine is not open");
  world.isOpening = world.isResuming = false;
  const int half = request.has("half") ? request.integer("half", 1, 2) : 0;
  if (half == 2) {
    const auto& mask = request.exactly("mask", ranks.size());
    auto& column = world.atoms.integers.at("mask").values;
    for (std::size_t row = 0; row < ranks.size(); row++) {
      if (!(mask[ranks[row]] >= INT32_MIN && mask[ranks[row]] <= INT32_MAX))
        throw std::invalid_argument("a mask is out of range");
      column.at(row) = static_cast<std::int32_t>(mask[ranks[row]]);
    }
  }
  for (int done = 0; done < steps && !control.isCancelled(); done++) {
    if (half != 2) world.step++;
    world.time = anchorTime + (world.step - anchorStep) * world.dt;
    setSignals(request, done);
    if (half != 2) call(&Kernel::initialIntegrate);
    if (half == 1) return;
    call(&Kernel::afterMove);
    if (isRebuildDue()) rebuild();
    findForces(done == steps - 1 ? tallyLevel : 0);
    call(&Kernel::finalIntegrate);
    call(&Kernel::endOfStep);
    control.advance(1);
  }
}

void Engine::displace(const Values& request) {
  const int tallyLevel = begin(request, 1);
  const auto& by = request.exactly("by", 3 * ranks.size());
  setSignals(request, 0);
  double* x = world.atoms.x();
  for (std::size_t row = 0; row < ranks.size(); row++) Point::at(by.data(), ranks[row]).addTo(x, row);
  if (request.has("box")) {
    const Box old = world.box;
    setNumbers(world.box, request.exactly("box", boxNumberCount));
    checkBox(world.box);
    carryAlong(world, old, request.groupBit("carried"));
  }
  call(&Kernel::afterMove);
  if (!hasLists || hasOutrunSkin()) rebuild();
  findForces(tallyLevel);
}

void Engine::findForces(int tallyLevel) {
  lastTallyLevel = std::max(tallyLevel, leastTallyLevel);
  world.tally = {};
  world.tally.wantsVirial = lastTallyLevel >= 1;
  world.tally.wantsEnergy = lastTallyLevel >= 2;
  world.tally.wantsPerAtom = lastTallyLevel >= 3;
  world.forEachChunk(world.atoms.count, [&](std::size_t begin, std::size_t end) {
    for (auto& [name, column] : world.atoms.reals) {
      if (column.isCleared) std::fill_n(&column.values[column.width * begin], column.width * (end - begin), 0.0);
    }
  });
  call(&Kernel::preForce);
  call(&Kernel::force);
  checkForces();
  call(&Kernel::afterForce);
  call(&Kernel::postForce);
}

void Engine::checkForces() {
  const double* f = world.atoms.f();
  std::atomic<bool> isAnyBad{false};
  world.forEachChunk(world.atoms.count, [&](std::size_t begin, std::size_t end) {
    // Only an exponent of all ones carries into the sign bit. Unlike a comparison, this vectorises everywhere.
    std::uint64_t carries = 0;
    for (std::size_t k = 3 * begin; k < 3 * end; k++) {
      std::uint64_t bits = 0;
      __builtin_memcpy(&bits, f + k, sizeof bits);
      carries |= (bits & 0x7ff0000000000000U) + 0x0010000000000000U;
    }
    if (carries >> 63U != 0) isAnyBad = true;
  });
  if (isAnyBad) failFor(world, "force", [&](int row) { return !std::isfinite(norm(Point::at(f, row))); });
}

bool Engine::hasOutrunSkin() {
  std::array<double, 8> shifts{};
  for (int k = 0; k < 8; k += world.flow.isTilted ? 1 : 7) {
    const Point corner{1.0 * (k & 1), 1.0 * (k >> 1 & 1), 1.0 * (k >> 2)};
    shifts[k] = norm(world.box.cartesian(corner) - listedBox.cartesian(corner));
  }
  if (world.flow.isTilted) std::partial_sort(shifts.begin(), shifts.begin() + 2, shifts.end(), std::greater<>());
  const double boxShift = shifts[0] + shifts[world.flow.isTilted ? 1 : 7];
  const double slack = std::max(0.0, (world.skin - boxShift) / 2);
  const double *x = world.atoms.x(), *listedX = world.atoms.real("listedX", 3);
  std::atomic<bool> hasOutrun{false};
  world.forEachChunk(world.atoms.count, [&](int begin, int end) {
    bool isInside = true;
    for (int row = begin; row < end; row++) {
      const Point moved = Point::at(x, row) - Point::at(listedX, row);
      isInside &= dot(moved, moved) <= slack * slack;
    }
    if (!isInside) hasOutrun = true;
  });
  return hasOutrun;
}

bool Engine::isRebuildDue() {
  age = std::min(age, INT32_MAX - 2) + 1;
  for (const auto& kernel : kernels) {
    if (kernel->needsRebuild(world)) return true;
  }
  if (age < delay || age % every != 0) return false;
  if (!checksSkin) return true;
  if (!hasOutrunSkin()) return false;
  if (age > 1 && age == std::max(every, delay)) world.notify("late-list", {});
  return true;
}

void Engine::dropLostAtoms() {
  const Box& box = world.box;
  if (box.isPeriodic(0) && box.isPeriodic(1) && box.isPeriodic(2)) return;
  const double* x = world.atoms.x();
  const auto isLost = [&](int row) {
    const Point s = box.fractional(Point::at(x, row));
    for (int axis = 0; axis < 3; axis++) {
      if ((box.faces[axis][0] == Face::fixed && s[axis] < 0) || (box.faces[axis][1] == Face::fixed && s[axis] >= 1))
        return true;
    }
    return false;
  };
  std::atomic<bool> isAnyLost{false};
  world.forEachChunk(world.atoms.count, [&](int begin, int end) {
    for (int row = begin; row < end; row++) {
      if (isLost(row)) isAnyLost = true;
    }
  });
  if (!isAnyLost) return;
  if (!mayLoseAtoms || world.hasTopology) failFor(world, "lost", isLost);
  std::vector<int> kept;
  for (int row = 0; row < world.atoms.count; row++) {
    if (!isLost(row)) kept.push_back(row);
  }
  reorder(kept);
}

void Engine::rebuildKernels() {
  world.isOrderSettled = false;
  call(&Kernel::rebuild);
}

void Engine::rebuild() {
  hasLists = false;
  checkBox(world.box);
  wrapAtoms(world);
  dropLostAtoms();
  shrinkWrap(world);
  checkBox(world.box);
  rebuildKernels();
  const double* x = world.atoms.x();
  double* listedX = world.atoms.real("listedX", 3);
  world.forEachChunk(world.atoms.count, [&](std::size_t begin, std::size_t end) {
    std::copy(x + 3 * begin, x + 3 * end, listedX + 3 * begin);
  });
  listedBox = world.box;
  age = 0;
  builds++;
  hasLists = true;
}

void Engine::reorder(const std::vector<int>& order) {
  if (world.hasTopology) throw std::invalid_argument("atoms with bonds cannot be reordered");
  const std::size_t oldCount = ranks.size();
  for (auto& [name, column] : world.atoms.reals) permute(world, column.values, column.width, order, spareReals);
  for (auto& [name, column] : world.atoms.integers) permute(world, column.values, column.width, order, spareIntegers);
  permute(world, ranks, 1, order, spareIntegers);
  world.atoms.count = static_cast<int>(order.size());
  if (order.size() < oldCount) {
    std::vector<int> keptUpTo(oldCount);
    for (const int rank : ranks) keptUpTo[rank] = 1;
    std::partial_sum(keptUpTo.begin(), keptUpTo.end(), keptUpTo.begin());
    for (int& rank : ranks) rank = keptUpTo[rank] - 1;
  }
  world.isOrderSettled = true;
  for (const auto& kernel : kernels) kernel->reordered(world, order);
}

Values Engine::report() {
  Values report;
  const Tally& tally = world.tally;
  report["counts"] = {world.step, 1.0 * world.atoms.count, 1.0 * age, 1.0 * builds, 1.0 * lastTallyLevel};
  report["box"] = numbersOf(world.box);
  report["listedBox"] = numbersOf(listedBox);
  report["flow"] = {world.flow.rates.begin(), world.flow.rates.end()};
  report["coulomb"] = {tally.coulomb};
  for (int source = 0; source < sourceCount; source++) {
    const std::string name = sourceNames[source];
    report["energy " + name] = {tally.energy[source]};
    report["virial " + name] = {tally.virial[source].begin(), tally.virial[source].end()};
    const auto addPerAtom = [&](const char* key, const std::vector<double>& values, int width) {
      if (values.empty() || values.size() != width * ranks.size()) return;
      auto& inOrder = report[key + name];
      inOrder.resize(values.size());
      copyOut(Column<double>{width, false, values}, inOrder.data());
    };
    addPerAtom("atomEnergy ", tally.atomEnergy[source], 1);
    addPerAtom("atomVirial ", tally.atomVirial[source], 6);
  }
  for (const auto& [kind, ids] : world.notices.arrays) report["notice " + kind] = ids;
  world.notices = {};
  return report;
}

Values Engine::ask(int kernel, const std::string& question) {
  if (!hasLists) throw std::invalid_argument("the engine is not open");
  return question.empty() ? kernels.at(kernel)->save(world) : kernels.at(kernel)->query(world, question);
}

}  // namespace mobilis::dynamics
