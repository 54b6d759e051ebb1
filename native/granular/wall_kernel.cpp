// Contacts between spheres and one wall. It mirrors src/dynamics/granular/wall-kernel.ts.
#include "fixes/solid.hpp"
#include "granular/contact_loops.hpp"
#include "granular/mdr.hpp"
#include "granular/rows.hpp"
#include "granular/wall_motion.hpp"

namespace mobilis::granular {
namespace {

using dynamics::Point;
using dynamics::Values;
using dynamics::World;

// A contact's record: force, nearest point, the sphere's radius, two places for extra outputs, and then its history.
constexpr int pointAt = 3, radiusAt = 6, extrasAt = 7, historyAt = 9;
constexpr double roundingMargin = 1.001;

// In order of key, which is row × faceCount + face.
struct Contacts {
  std::vector<int> keys;
  std::vector<double> records;
};

struct Chunk {
  Contacts contacts, previous;
  std::vector<WallEncounter> encounters;
};

class WallKernel : public dynamics::Kernel {
 public:
  WallKernel(const Values& settings, const Values& state, World& world)
      : model(readModels(settings)[0]),
        surface(settings),
        solid(settings, "region"),
        faceCount(maxFaces * std::max(1, static_cast<int>(solid.size()))),
        groupBit(settings.groupBit()),
        neckLength(settings.number("neckLength")),
        width(historyAt + model.historyLength),
        rowCount(world.atoms.count) {
    if (1.0 * rowCount * faceCount > INT32_MAX)
      throw std::invalid_argument("too many spheres for a wall of so many shapes");
    for (int leaf = 0; leaf < faceCount / maxFaces; leaf++) motions.emplace_back(settings, state, world.step, leaf);
    std::vector<Located> located;
    if (state.has("id") && state.number("signature") == model.signature) {
      const auto &ids = state.rows("id"), &records = state.exactly("records", ids.size() * width);
      const std::vector<int> faces = state.indices("face", 1, faceCount);
      const RowsById rowOf(world);
      for (std::size_t k = 0; k < ids.size(); k++)
        if (rowOf(ids[k]) != noRow) located.emplace_back(rowOf(ids[k]) * faceCount + faces.at(k), &records[k * width]);
    }
    distribute(located);
  }

  void reordered(World&, const std::vector<int>& order) override {
    const std::vector<int> rows = newRows(order, rowCount);
    const std::vector<Chunk> old = std::move(chunks);
    std::vector<Located> located;
    for (const Chunk& chunk : old) {
      for (std::size_t k = 0; k < chunk.contacts.keys.size(); k++) {
        const int key = chunk.contacts.keys[k], row = rows[key / faceCount];
        if (row != noRow) located.emplace_back(row * faceCount + key % faceCount, &chunk.contacts.records[k * width]);
      }
    }
    rowCount = static_cast<int>(order.size());
    distribute(located);
  }

  // The MDR law needs a particle's wall contacts before it can find the force of any contact.
  void preForce(World& world) override {
    solid.place(signals, 5);
    for (std::size_t leaf = 0; leaf < motions.size(); leaf++) {
      const std::size_t at = solid.size() > 0 ? 5 + 4 * leaf : 0;
      motions[leaf].moveTo(world, {signals.at(at), signals.at(at + 1), signals.at(at + 2), signals.at(at + 3)});
    }
    if (!model.isMdr()) return;
    const Spheres spheres(world, model.conducts());
    mdr::Particle* particles = mdr::particlesOf(world);
    world.forEachChunk(rowCount, [&](int begin, int end) {
      Chunk& chunk = findContacts(spheres, begin, end);
      for (std::size_t k = 0; !world.isOpening && k < chunk.encounters.size(); k++)
        mdr::addMeanAdvance(sideOf(chunk, k, particles));
    });
  }

  void postForce(World& world) override {
    const Spheres spheres(world, model.conducts());
    const Stepping stepping = steppingOf(world);
    mdr::Particle* particles = model.isMdr() ? mdr::particlesOf(world) : nullptr;
    const auto resolve = MOBILIS_DISPATCH(world.instructionSet, resolveWall);
    world.forEachChunk(rowCount, [&](int begin, int end) {
      Chunk& chunk = model.isMdr() ? chunks[begin / World::chunkLength] : findContacts(spheres, begin, end);
      for (std::size_t k = 0; model.isMdr() && stepping.keepsHistory && k < chunk.encounters.size(); k++)
        mdr::pressWall(memoryOf(chunk.encounters[k]), sideOf(chunk, k, particles), model.material, stepping.advance);
      resolve(chunk.encounters, model, stepping);
      for (std::size_t k = 0; k < chunk.encounters.size(); k++) {
        const int row = chunk.contacts.keys[k] / faceCount;
        const double* sums = chunk.encounters[k].sums;
        if (!std::isfinite(sums[0] + sums[1] + sums[2])) throw dynamics::Failure("wall", {1.0 * world.atoms.id()[row]});
        spheres.add(row, sums);
        if (stepping.keepsHistory) report(chunk.encounters[k], &chunk.contacts.records[k * width]);
      }
    });
  }

  Values save(World& world) override {
    const std::int32_t* id = world.atoms.id();
    Values values;
    for (const WallMotion& motion : motions)
      for (const double number : motion.save()) values["motion"].push_back(number);
    values["signature"] = {model.signature};
    auto &ids = values["id"], &faces = values["face"], &records = values["records"];
    for (const Chunk& chunk : chunks) {
      for (const int key : chunk.contacts.keys) {
        const int row = key / faceCount;
        ids.push_back(id[row]);
        faces.push_back(key % faceCount);
      }
      records.insert(records.end(), chunk.contacts.records.begin(), chunk.contacts.records.end());
    }
    return values;
  }

 private:
  // A key and its record.
  using Located = std::pair<int, const double*>;

  void distribute(std::vector<Located>& located) {
    std::sort(located.begin(), located.end());
    chunks = std::vector<Chunk>(World::chunkCount(rowCount));
    for (const auto& [key, record] : located) {
      Contacts& contacts = chunks[key / faceCount / World::chunkLength].contacts;
      contacts.keys.push_back(key);
      contacts.records.insert(contacts.records.end(), record, record + width);
    }
  }

  Chunk& findContacts(const Spheres& spheres, int begin, int end) {
    Chunk& chunk = chunks[begin / World::chunkLength];
    std::swap(chunk.contacts, chunk.previous);
    chunk.contacts.keys.clear();
    chunk.contacts.records.clear();
    chunk.encounters.clear();
    if (solid.size() > 0)
      touchSolid(chunk, spheres, begin, end);
    else
      touchSurface(chunk, spheres, begin, end);
    for (std::size_t k = 0; k < chunk.encounters.size(); k++)
      chunk.encounters[k].history = chunk.contacts.records.data() + k * width + historyAt;
    return chunk;
  }

  void touchSolid(Chunk& chunk, const Spheres& spheres, int begin, int end) const {
    std::size_t cursor = 0;
    for (int row = begin; row < end; row++) {
      if ((spheres.mask[row] & groupBit) == 0) continue;
      solid.forEachTouch(Point::at(spheres.x, row), spheres.radius[row], [&](int leaf, const Touch& touch) {
        addContact(chunk, cursor, spheres, row, {leaf * maxFaces + touch.face, touch.separation, touch.curvature});
      });
    }
  }

  void touchSurface(Chunk& chunk, const Spheres& spheres, int begin, int end) const {
    const WallMotion& motion = motions[0];
    // Most spheres are far from the wall. A first loop without calls or branches tells which.
    std::array<bool, World::chunkLength> isNear;
    surface.withClearance([&](const auto& clearance) {
      for (int row = begin; row < end; row++) {
        const Point p = motion.intoWallFrame(Point::at(spheres.x, row));
        isNear[row - begin] = clearance(p) < roundingMargin * (spheres.radius[row] + neckLength);
      }
    });
    std::size_t cursor = 0;
    for (int row = begin; row < end; row++) {
      if (!isNear[row - begin] || (spheres.mask[row] & groupBit) == 0) continue;
      surface.forEachTouch(motion.intoWallFrame(Point::at(spheres.x, row)), spheres.radius[row] + neckLength,
                           [&](const Touch& touch) { addContact(chunk, cursor, spheres, row, touch); });
    }
  }

  // `cursor` runs through the previous step's contacts, which are in the same order.
  void addContact(Chunk& chunk, std::size_t& cursor, const Spheres& spheres, int row, const Touch& touch) const {
    const int key = row * faceCount + touch.face;
    const std::vector<int>& known = chunk.previous.keys;
    while (cursor < known.size() && known[cursor] < key) cursor++;
    const bool wasTouching = cursor < known.size() && known[cursor] == key;
    const double radius = spheres.radius[row], effectiveRadius = radius / (1 + radius * touch.curvature);
    const double gap = norm(touch.separation) - radius;
    if (gap >= 0 && !(wasTouching && neckLength > 0 && model.neckHolds(gap, effectiveRadius))) return;

    chunk.contacts.keys.push_back(key);
    chunk.contacts.records.resize(chunk.contacts.keys.size() * width);
    double* record = &chunk.contacts.records[chunk.contacts.records.size() - width];
    if (wasTouching) std::copy_n(&chunk.previous.records[cursor * width], width, record);
    const WallMotion& motion = motions[touch.face / maxFaces];
    const Point separation = solid.size() > 0 ? touch.separation : motion.outOfWallFrame(touch.separation);
    const Point point = Point::at(spheres.x, row) - separation;
    for (int axis = 0; axis < 3; axis++) record[pointAt + axis] = point[axis];
    record[radiusAt] = radius;
    const double temperatureDifference = model.conducts() ? signals.at(4) - spheres.temperature[row] : 0;
    chunk.encounters.push_back({separation,
                                radius,
                                Point::at(spheres.v, row) - motion.velocityAt(point),
                                spheres.massOf(row),
                                Point::at(spheres.omega, row),
                                effectiveRadius,
                                {},
                                temperatureDifference,
                                nullptr});
  }

  void report(const WallEncounter& encounter, double* record) const {
    std::copy_n(encounter.sums, 3, record);
    double* extra = record + extrasAt;
    if (model.isMdr()) *extra++ = memoryOf(encounter).area;
    if (model.conducts()) *extra = encounter.sums[3];
  }

  static mdr::ContactMemory& memoryOf(const WallEncounter& encounter) {
    return *reinterpret_cast<mdr::ContactMemory*>(encounter.history);
  }

  mdr::Side sideOf(const Chunk& chunk, std::size_t k, mdr::Particle* particles) const {
    const WallEncounter& at = chunk.encounters[k];
    const double distance = norm(at.separation);
    return {memoryOf(at).sides[0],
            particles[chunk.contacts.keys[k] / faceCount],
            at.radius,
            at.radius - distance,
            1,
            at.separation * (1 / distance)};
  }

  const ContactModel model;
  const Surface surface;
  // In place of the surface, for a union or an intersection. Each of its shapes has its own faces and its own motion.
  dynamics::Solid solid;
  const int faceCount;
  std::vector<WallMotion> motions;
  const int groupBit;
  const double neckLength;
  const std::size_t width;
  int rowCount;
  std::vector<Chunk> chunks;
};

const dynamics::Registration registration{"granular/wall", dynamics::construct<WallKernel>};

}  // namespace
}  // namespace mobilis::granular
