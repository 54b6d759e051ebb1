// Rigid bodies. The equations are in src/dynamics/rigid/kernel.ts, and the meaning of each number in body.ts.
#include <cstring>
#include <numeric>

#include "dynamics/noise.hpp"
#include "fixes/group.hpp"

namespace mobilis::dynamics {
namespace {

struct Rotation {
  double cosine;
  Point axis;

  static Rotation about(const Point& direction, double angle) {
    return {std::cos(angle / 2), direction * std::sin(angle / 2)};
  }
  Rotation operator*(const Rotation& first) const {
    return {cosine * first.cosine - dot(axis, first.axis),
            first.axis * cosine + axis * first.cosine + cross(axis, first.axis)};
  }
  Point operator()(const Point& p) const { return p + cross(axis, cross(axis, p) + p * cosine) * 2; }
  Point undo(const Point& p) const { return Rotation{cosine, -axis}(p); }
};

struct Body {
  double mass;
  Point moments, centre, velocity;
  Rotation rotation;
  Point momentum, force, torque;
  // Only TypeScript reads these.
  double notes[3];

  // I⁻¹ times a vector of the laboratory.
  Point overInertia(const Point& p) const {
    const auto inverse = [](double moment) { return moment > 0 ? 1 / moment : 0; };
    return rotation(times(rotation.undo(p), {inverse(moments.x), inverse(moments.y), inverse(moments.z)}));
  }

  void turnFreely(double dt) {
    int order[] = {0, 1, 2};
    for (const int k : {0, 1, 0}) {
      if (moments[order[k]] > moments[order[k + 1]]) std::swap(order[k], order[k + 1]);
    }
    const double middle = moments[order[1]], size = norm(momentum);
    if (middle == 0 || size == 0) return;
    const auto turn = [&](int k, double time) {
      if (moments[k] == 0) return;
      rotation =
          rotation * Rotation::about(along(k, 1), rotation.undo(momentum)[k] * (1 / moments[k] - 1 / middle) * time);
    };
    turn(order[2], dt / 2);
    turn(order[0], dt);
    turn(order[2], dt / 2);
    rotation = Rotation::about(momentum * (1 / size), size * dt / middle) * rotation;
    const double shrink = 1 / std::sqrt(rotation.cosine * rotation.cosine + dot(rotation.axis, rotation.axis));
    rotation = {rotation.cosine * shrink, rotation.axis * shrink};
  }
};

constexpr std::size_t bodyLength = 26;
static_assert(sizeof(Body) == bodyLength * sizeof(double));

// The signals are gravity, and the temperature of the bath.
class RigidBodies : public Kernel {
 public:
  RigidBodies(const Values& settings, const Values& state, World& world)
      : name(settings.text("name")),
        free(settings.rows("free", 6)),
        dampingTime(settings.number("dampingTime")),
        key(settings.groupBit("key")),
        sumsEarly(settings.flag("sumsEarly")),
        countsVirial(settings.flag("countsVirial")) {
    const std::vector<double> none, &numbers = state.has("bodies") ? state.rows("bodies", bodyLength) : none;
    bodies.resize(numbers.size() / bodyLength);
    if (!bodies.empty()) std::memcpy(static_cast<void*>(bodies.data()), numbers.data(), bodies.size() * sizeof(Body));
    world.onDilation.emplace_back([this, &world](const Box& old) {
      for (Body& body : bodies) body.centre = world.box.cartesian(old.fractional(body.centre));
    });
  }

  void rebuild(World& world) override {
    listMembers(world);
    const Columns atoms(world, name);
    const Box& box = world.box;
    const auto turnsOf = [&](const Point& s) {
      const auto whole = [&](int axis) { return box.isPeriodic(axis) ? std::floor(s[axis]) : 0; };
      return Point{whole(0), whole(1), whole(2)};
    };
    forEachBody(world, [&](int index, Body& body) {
      if (!world.isResuming) {
        const Point turns = turnsOf(box.fractional(body.centre));
        body.centre = body.centre - box.translation(turns.x, turns.y, turns.z);
        if (world.flow.shiftedGroup != 0) body.velocity = body.velocity - world.flow.across(turns);
      }
      for (int k = starts[index]; k < starts[index + 1]; k++) {
        Member& member = members[k];
        const Point place = body.centre + body.rotation(Point::at(atoms.arm, member.row));
        member.image = turnsOf(box.inEdges(Point::at(atoms.x, member.row) - place) + Point{0.5, 0.5, 0.5});
      }
    });
  }

  void initialIntegrate(World& world) override {
    const Columns atoms(world, name);
    forEachBody(world, [&](int index, Body& body) {
      const Point before = body.centre;
      kick(world, body);
      body.centre = body.centre + body.velocity * world.dt;
      body.turnFreely(world.dt);
      moveAtoms<Stage::first>(world, atoms, index, before);
    });
  }

  void postForce(World& world) override {
    const Columns atoms(world, name);
    if (!world.isResuming && (world.isOpening || sumsEarly)) {
      forEachBody(world, [&](int index, Body& body) {
        sumForces(world, atoms, index);
        if (world.isOpening) moveAtoms<Stage::opening>(world, atoms, index, body.centre);
      });
    }
    if (world.isOpening) tallyVirial(world, atoms);
  }

  void finalIntegrate(World& world) override {
    const Columns atoms(world, name);
    forEachBody(world, [&](int index, Body& body) {
      if (!sumsEarly) sumForces(world, atoms, index);
      kick(world, body);
      moveAtoms<Stage::second>(world, atoms, index, body.centre);
    });
    tallyVirial(world, atoms);
  }

  Values save(World&) override {
    std::vector<double> numbers(bodies.size() * bodyLength);
    if (!bodies.empty()) std::memcpy(numbers.data(), bodies.data(), bodies.size() * sizeof(Body));
    return {{{"bodies", numbers}}};
  }

 private:
  enum class Stage { opening, first, second };
  static constexpr int bodiesPerTask = 64;

  struct Member {
    int row;
    // The periodic image of its body that the atom is in.
    Point image;
  };

  struct Columns {
    double *x, *v, *virial, *omega = nullptr;
    const double *f, *mass, *arm, *radius = nullptr, *torque = nullptr;

    Columns(World& world, const std::string& name)
        : x(world.atoms.x()),
          v(world.atoms.v()),
          virial(world.atoms.real("virial of " + name, 6)),
          f(world.atoms.f()),
          mass(world.atoms.mass()),
          arm(world.atoms.real("arm of " + name, 3)) {
      if (!world.atoms.has("radius")) return;
      omega = world.atoms.real("omega", 3);
      radius = world.atoms.real("radius");
      torque = world.atoms.real("torque", 3);
    }
  };

  void listMembers(World& world) {
    const std::int32_t* numbers = world.atoms.integer("body of " + name);
    const int count = static_cast<int>(bodies.size());
    starts.assign(count + 2, 0);
    for (int row = 0; row < world.atoms.count; row++) {
      if (numbers[row] < 0 || numbers[row] > count) throw std::invalid_argument("an atom's body does not exist");
      if (numbers[row] > 0) starts[numbers[row] + 1]++;
    }
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    members.resize(starts.back());
    for (int row = 0; row < world.atoms.count; row++) {
      if (numbers[row] > 0) members[starts[numbers[row]]++].row = row;
    }
  }

  // Of those that still have atoms.
  template <class Visit>
  void forEachBody(World& world, const Visit& visit) {
    const int count = static_cast<int>(bodies.size());
    world.forEachTask((count + bodiesPerTask - 1) / bodiesPerTask, [&](int task) {
      for (int index = task * bodiesPerTask; index < std::min(count, (task + 1) * bodiesPerTask); index++) {
        if (starts[index] < starts[index + 1]) visit(index, bodies[index]);
      }
    });
  }

  // 1 or 0 for each component of the force (0) or the torque (1).
  Point freedomOf(std::size_t index, int which) const {
    return 6 * index < free.size() ? Point::at(free.data(), 2 * index + which) : Point{1, 1, 1};
  }

  static void kick(const World& world, Body& body) {
    const double half = world.dt / 2 / world.mv2ToEnergy;
    body.velocity = body.velocity + body.force * (half / body.mass);
    body.momentum = body.momentum + body.torque * half;
  }

  void sumForces(const World& world, const Columns& atoms, int index) {
    Body& body = bodies[index];
    Point force = Point{signals.at(0), signals.at(1), signals.at(2)} * body.mass, torque;
    for (int k = starts[index]; k < starts[index + 1]; k++) {
      const auto& [row, image] = members[k];
      const Point lever = Point::at(atoms.x, row) - world.box.translation(image.x, image.y, image.z) - body.centre;
      force = force + Point::at(atoms.f, row);
      torque = torque + cross(lever, Point::at(atoms.f, row));
      if (atoms.radius != nullptr && atoms.radius[row] > 0) torque = torque + Point::at(atoms.torque, row);
    }
    if (dampingTime > 0) {
      const StepNoise noise(key, static_cast<std::uint64_t>(world.step));
      const double friction = world.mv2ToEnergy / dampingTime;
      const double spread = std::sqrt(24 * world.boltzmann * signals.at(3) * friction / world.dt);
      const Point roots{std::sqrt(body.moments.x), std::sqrt(body.moments.y), std::sqrt(body.moments.z)};
      force = force + noise(2 * index) * (spread * std::sqrt(body.mass)) - body.velocity * (friction * body.mass);
      torque = torque + body.rotation(times(noise(2 * index + 1), roots)) * spread - body.momentum * friction;
    }
    if (world.dimension == 2) force.z = torque.x = torque.y = 0;
    body.force = times(force, freedomOf(index, 0));
    body.torque = times(torque, freedomOf(index, 1));
  }

  // Gives the atoms the motion of their body, and keeps the virial of the forces that this takes.
  template <Stage stage>
  void moveAtoms(const World& world, const Columns& atoms, int index, const Point& centreBefore) const {
    const Body& body = bodies[index];
    const Point spin = body.overInertia(body.momentum), isFree = freedomOf(index, 0);
    const Point pivot = isFree.x * isFree.y * isFree.z == 0 ? Point{} : centreBefore;
    const double perTime = world.mv2ToEnergy / (world.dt / 2);
    for (int k = starts[index]; k < starts[index + 1]; k++) {
      const auto& [row, image] = members[k];
      const Point arm = body.rotation(Point::at(atoms.arm, row));
      const Point shift = world.box.translation(image.x, image.y, image.z);
      Point velocity = body.velocity + cross(spin, arm);
      if (world.flow.shiftedGroup != 0) velocity = velocity + world.flow.across(image);
      Point needed = (velocity - Point::at(atoms.v, row)) * perTime;
      if (stage == Stage::opening) {
        const Point twist = body.overInertia(body.torque - cross(spin, body.momentum) * world.mv2ToEnergy);
        needed = body.force * (1 / body.mass) + cross(twist, arm) + cross(spin, cross(spin, arm)) * world.mv2ToEnergy;
      }
      Virial virial{};
      addVirial(virial, Point::at(atoms.x, row) - shift - pivot,
                (needed * atoms.mass[row] - Point::at(atoms.f, row)) * (stage == Stage::opening ? 1 : 0.5));
      double* kept = atoms.virial + 6 * static_cast<std::size_t>(row);
      for (int n = 0; n < 6; n++) kept[n] = stage == Stage::second ? kept[n] + virial[n] : virial[n];
      store(velocity, atoms.v, row);
      if (stage == Stage::first) store(body.centre + arm + shift, atoms.x, row);
      if (atoms.radius != nullptr && atoms.radius[row] > 0) store(spin, atoms.omega, row);
    }
  }

  void tallyVirial(World& world, const Columns& atoms) const {
    if (!countsVirial || !world.tally.wantsVirial) return;
    double* shares = world.tally.wantsPerAtom ? world.atomVirial(fixSource) : nullptr;
    world.tally.add(fixSource, sumOver<6>(world, 1, [&](std::size_t row, double* sums) {
                      for (int n = 0; n < 6; n++) sums[n] += atoms.virial[6 * row + n];
                      for (int n = 0; n < 6 && shares != nullptr; n++) shares[6 * row + n] += atoms.virial[6 * row + n];
                    }));
  }

  std::string name;
  std::vector<double> free;
  double dampingTime;
  std::uint32_t key;
  bool sumsEarly, countsVirial;
  std::vector<Body> bodies;
  // The atoms of each body, from `starts`.
  std::vector<int> starts;
  std::vector<Member> members;
};

const Registration registration{"rigid bodies", construct<RigidBodies>};

}  // namespace
}  // namespace mobilis::dynamics
