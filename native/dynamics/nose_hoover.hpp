// Nosé–Hoover chains and the MTK barostat, step for step as in src/dynamics/fixes/nose-hoover-kernel.ts.
#pragma once

#include "fixes/thermal.hpp"

namespace mobilis::dynamics {

struct Chain {
  // Position η, velocity u and acceleration G of each link.
  std::vector<double> eta, u, g;

  Chain(const Values& state, const std::string& name, std::size_t length)
      : eta(restored(state, name + "Eta", length)),
        u(restored(state, name + "U", length)),
        g(restored(state, name + "G", length)) {}

  void saveTo(Values& state, const std::string& name) const {
    state[name + "Eta"] = eta;
    state[name + "U"] = u;
    state[name + "G"] = g;
  }

  void refresh(std::size_t k, double firstMass, double mass, double kT) {
    g[k] = ((k == 1 ? firstMass : mass) * u[k - 1] * u[k - 1] - kT) / mass;
  }

  // Half a step. Returns the factor for the velocities whose Σmv² is `twiceKinetic`.
  double advance(double twiceKinetic, double freedom, double firstMass, double mass, double kT, double dt,
                 double damping) {
    const std::size_t length = u.size();
    if (length == 0) return 1;
    const auto kick = [&](std::size_t k, double kept) {
      const double s = k + 1 < length ? std::exp(-u[k + 1] * dt / 8) : 1;
      u[k] = (u[k] * s + g[k] * dt / 4) * kept * s;
    };
    g[0] = (twiceKinetic - freedom * kT) / firstMass;
    for (std::size_t k = length; k-- > 0;) kick(k, damping);
    const double factor = std::exp(-u[0] * dt / 2);
    for (std::size_t k = 0; k < length; k++) eta[k] += u[k] * dt / 2;
    g[0] = (twiceKinetic * factor * factor - freedom * kT) / firstMass;
    for (std::size_t k = 0; k < length; k++) {
      if (k > 0) refresh(k, firstMass, mass, kT);
      kick(k, 1);
    }
    return factor;
  }
};

// The signals are the target temperature and the three target pressures.
class NoseHoover : public Kernel {
 public:
  NoseHoover(const Values& settings, const Values& state, World&)
      : group(settings.groupBit()),
        measuredGroup(settings.groupBit("measuredGroup")),
        freedom(settings.number("freedom")),
        time2(settings.number("time2")),
        cellFreedom(settings.number("cellFreedom")),
        cellChainMass(settings.number("cellChainMass")),
        tailVirial(settings.number("tailVirial")),
        lastKT(restored(state, "lastKT", 1)[0]),
        hasMtk(settings.flag("hasMtk")),
        cellMass(settings.exactly("cellMass", 3)),
        coupling(settings.exactly("coupling", 3)),
        strainRate(restored(state, "strainRate", 3)),
        virial(restored(state, "virial", 3)),
        heat(state, "heat", settings.integer("heatLinks", 0, 100)),
        cell(state, "cell", settings.integer("cellLinks", 0, 100)),
        thermal(Thermal::optional(settings, 4)),
        carried(restored(state, "carried", 1)[0]),
        dragRates(restored(settings, "dragRates", 2)),
        dilatedGroup(settings.has("dilatedGroup") ? settings.groupBit("dilatedGroup") : 1),
        heldTilts(restored(settings, "heldTilts", 3)),
        isSllod(settings.has("isSllod")) {
    for (const double mass : cellMass) axisCount += mass > 0 ? 1 : 0;
  }

  void postForce(World& world) override {
    if (!world.isOpening || world.isResuming) return;
    if (thermal) carried = total(twiceKinetic(world));
    const double kT = world.boltzmann * signals.at(0);
    for (std::size_t k = 1; k < heat.u.size(); k++) heat.refresh(k, freedom * kT * time2, kT * time2, kT);
    for (std::size_t k = 1; k < cell.u.size(); k++) cell.refresh(k, cellChainMass, cellChainMass, kT);
    lastKT = kT;
    isVirialStale = true;
  }

  void initialIntegrate(World& world) override {
    if (isVirialStale) readVirial(world);
    thermostatCell(world);
    const Point kinetic = twiceKinetic(world);
    targetFreedom = freedom;
    const double factor = thermostat(world, thermal ? carried : total(kinetic));
    if (thermal) {
      scaleThermal(world, factor);
      if (axisCount > 0) pushCell(world, twiceKinetic(world));
      if (axisCount > 0) thermal->scale(world, group, drag(world));
      update(world, {1, 1, 1}, true, {1, 1, 1});
    } else {
      pushCell(world, kinetic * (factor * factor));
      update(world, drag(world) * factor, true, {1, 1, 1});
    }
    dilate(world);
    double* x = world.atoms.x();
    const double* v = world.atoms.v();
    forGroup(world, [&](int i) { (Point::at(v, i) * world.dt).addTo(x, i); });
    dilate(world);
  }

  void finalIntegrate(World& world) override {
    update(world, {1, 1, 1}, true, thermal ? Point{1, 1, 1} : drag(world));
    if (thermal && axisCount > 0) {
      thermal->findBias(world, signals);
      thermal->scale(world, group, drag(world));
    }
    readVirial(world);
    const Point kinetic = twiceKinetic(world);
    pushCell(world, kinetic);
    const double factor = thermostat(world, total(kinetic));
    if (thermal)
      scaleThermal(world, factor);
    else
      update(world, {factor, factor, factor}, false, {1, 1, 1});
    lastKT = world.boltzmann * signals.at(0);
    thermostatCell(world);
  }

  Values save(World& world) override {
    if (isVirialStale) readVirial(world);
    Values state{{{"strainRate", strainRate}, {"virial", virial}, {"lastKT", {lastKT}}}};
    if (thermal) state["carried"] = {carried};
    heat.saveTo(state, "heat");
    cell.saveTo(state, "cell");
    return state;
  }

 private:
  static double total(const Point& p) { return p.x + p.y + p.z; }

  template <class Visit>
  void forGroup(World& world, Visit visit) const {
    const std::int32_t* mask = world.atoms.mask();
    world.forEachChunk(world.atoms.count, [&](int begin, int end) {
      for (int i = begin; i < end; i++) {
        if ((mask[i] & group) != 0) visit(i);
      }
    });
  }

  // Scales the velocities, gives half a kick if asked, and scales them again.
  void update(World& world, Point before, bool kicks, Point after) const {
    double* v = world.atoms.v();
    const double *f = world.atoms.f(), *mass = world.atoms.mass();
    const double halfKick = kicks ? world.dt / 2 / world.mv2ToEnergy : 0;
    forGroup(world, [=](int i) {
      const Point next = times(times(Point::at(v, i), before) + Point::at(f, i) * (halfKick / mass[i]), after);
      for (int axis = 0; axis < 3; axis++) v[3 * i + axis] = next[axis];
    });
  }

  void scaleThermal(World& world, double factor) const {
    if (!isSllod) return thermal->scale(world, group, {factor, factor, factor});
    double* v = world.atoms.v();
    forGroup(world, [&](int i) {
      const Point bias = thermal->biasOf(i), own = Point::at(v, i) - bias;
      store(bias + own * factor - world.flow.across(world.box.inEdges(own)) * (world.dt / 2), v, i);
    });
  }

  // Σ m v² along each axis.
  Point twiceKinetic(World& world) {
    if (thermal) {
      const Point kinetic = thermal->measure(world, signals);
      freedom = thermal->freedom;
      return kinetic;
    }
    const double *v = world.atoms.v(), *mass = world.atoms.mass();
    const std::int32_t* mask = world.atoms.mask();
    std::vector<Point> sums(World::chunkCount(world.atoms.count));
    world.forEachChunk(world.atoms.count, [&](int begin, int end) {
      Point sum;
      for (int i = begin; i < end; i++) {
        if ((mask[i] & measuredGroup) != 0) sum = sum + times(Point::at(v, i), Point::at(v, i)) * mass[i];
      }
      sums[begin / World::chunkLength] = sum;
    });
    Point total;
    for (const Point& sum : sums) total = total + sum;
    return total * world.mv2ToEnergy;
  }

  void readVirial(const World& world) {
    isVirialStale = false;
    for (int axis = 0; axis < 3 && axisCount > 0; axis++) {
      virial[axis] = 0;
      for (const Virial& part : world.tally.virial) virial[axis] += part[axis];
    }
  }

  double thermostat(const World& world, double kinetic) {
    const double kT = world.boltzmann * signals.at(0);
    const double damping = 1 - world.dt * dragRates[0];
    const double factor = freedom > 0 ? heat.advance(kinetic, targetFreedom > 0 ? targetFreedom : freedom,
                                                     freedom * kT * time2, kT * time2, kT, world.dt, damping)
                                      : 1;
    carried = kinetic * factor * factor;
    return factor;
  }

  void thermostatCell(const World& world) {
    double kinetic = 0;
    for (int axis = 0; axis < 3; axis++) kinetic += cellMass[axis] * strainRate[axis] * strainRate[axis];
    const double factor =
        cell.advance(kinetic, cellFreedom, cellChainMass, cellChainMass, lastKT, world.dt, 1 - world.dt * dragRates[1]);
    for (double& rate : strainRate) rate *= factor;
  }

  void pushCell(const World& world, const Point& kinetic) {
    const Box& box = world.box;
    const double volume = box.length(0) * box.length(1) * (world.dimension == 3 ? box.length(2) : 1);
    double correction = tailVirial / volume;
    for (int axis = 0; axis < 3; axis++) {
      if (hasMtk && cellMass[axis] > 0) correction += kinetic[axis] / (axisCount * world.atoms.count);
    }
    for (int axis = 0; axis < 3; axis++) {
      if (cellMass[axis] <= 0) continue;
      double sum = 0, members = 0;
      for (int other = 0; other < 3; other++) {
        if (coupling[other] != coupling[axis]) continue;
        sum += kinetic[other] + virial[other];
        members++;
      }
      const double push = sum / members - signals.at(1 + axis) * volume / world.energyDensityToPressure + correction;
      strainRate[axis] += push / cellMass[axis] * world.dt / 2;
      strainRate[axis] *= 1 - world.dt * dragRates[1];
    }
  }

  Point drag(const World& world) const {
    if (axisCount == 0) return {1, 1, 1};
    const double shared =
        hasMtk ? (strainRate[0] + strainRate[1] + strainRate[2]) / (axisCount * world.atoms.count) : 0;
    const auto along = [&](int axis) { return std::exp(-(strainRate[axis] + shared) * world.dt / 2); };
    return {along(0), along(1), along(2)};
  }

  // Half a step of the box about its centre. The atoms that move with it keep their fractional coordinates.
  void dilate(World& world) const {
    if (axisCount == 0) return;
    Box& box = world.box;
    const Box old = box;
    for (int axis = 0; axis < 3; axis++) {
      if (cellMass[axis] <= 0) continue;
      const double factor = std::exp(strainRate[axis] * world.dt / 2), centre = (box.lo[axis] + box.hi[axis]) / 2;
      if (!(factor > 0.9 && factor < 1.1)) throw Failure("box", {});
      box.lo[axis] = centre + (box.lo[axis] - centre) * factor;
      box.hi[axis] = centre + (box.hi[axis] - centre) * factor;
      if (axis == 1 && heldTilts[0] == 0) box.xy *= factor;
      if (axis == 2 && heldTilts[1] == 0) box.xz *= factor;
      if (axis == 2 && heldTilts[2] == 0) box.yz *= factor;
    }
    for (const auto& follow : world.onDilation) follow(old);
    double* x = world.atoms.x();
    const auto carry = [x, old, now = box](int i) {
      const Point s = old.fractional(Point::at(x, i));
      store(now.origin() + now.translation(s.x, s.y, s.z), x, i);
    };
    if (dilatedGroup != 1) return dynamics::forGroup(world, dilatedGroup, carry);
    world.forEachChunk(world.atoms.count, [&](int begin, int end) {
      // A copy that no store can alias, so that the boxes stay in registers.
      const auto local = carry;
      for (int i = begin; i < end; i++) local(i);
    });
  }

  int group, measuredGroup, axisCount = 0;
  double freedom, time2, cellFreedom, cellChainMass, tailVirial, lastKT;
  bool hasMtk, isVirialStale = false;
  std::vector<double> cellMass, coupling, strainRate, virial;
  Chain heat, cell;
  std::unique_ptr<Thermal> thermal;
  // Σ m v² as the last scaling left it.
  double carried;
  double targetFreedom = 0;
  std::vector<double> dragRates;
  int dilatedGroup;
  std::vector<double> heldTilts;
  bool isSllod;
};

}  // namespace mobilis::dynamics
