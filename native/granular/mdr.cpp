#include "granular/mdr.hpp"

#include "granular/mdr_side.hpp"

namespace mobilis::granular::mdr {
namespace {

using dynamics::Point;
using dynamics::World;

constexpr double maxSwelling = 1.5, maxShareOfRadius = 0.95;

double logistic(double x) { return 1 / (1 + std::exp(-x)); }

void updateParticle(Particle& particle, double& radius, double bulkThreshold) {
  const Sums sums = particle.sums;
  const double original = particle.originalRadius, surface = 4 * M_PI * radius * radius;
  particle.geometricVolume = std::min(sphereVolume(radius) - sums.capVolume, sphereVolume(original));
  particle.elasticVolume = sphereVolume(original) * (1 + sums.strain);
  particle.freeShare = 1 - sums.area / (surface + sums.areaChange);
  particle.lastArea = sums.area;
  const double fade = particle.freeShare > std::max(bulkThreshold, 0.1) ? logistic(75 * (particle.freeShare - 0.2)) : 0;
  const double growth = fade * sums.growthNumerator / (sums.growthDenominator - surface);
  if (growth > 0) {
    particle.meanGrowth += (growth - particle.meanGrowth) / 10;
    if (radius + growth < maxSwelling * original) radius += particle.meanGrowth;
  }
  particle.sums = {};
}

// The pair contacts of a step, seen from their spheres. Side 2k + s is side s of contact k.
class Assembly {
 public:
  Assembly(World& world, const std::vector<PairContact>& contacts)
      : contacts(contacts),
        particles(particlesOf(world)),
        radii(world.atoms.real("radius")),
        starts(world.atoms.count + 2),
        sidesBySphere(2 * contacts.size()),
        overlaps(2 * contacts.size()),
        responses(2 * contacts.size()) {
    const int sideCount = static_cast<int>(sidesBySphere.size());
    for (int side = 0; side < sideCount; side++) starts[sphereOf(side) + 2]++;
    for (std::size_t row = 1; row < starts.size(); row++) starts[row] += starts[row - 1];
    for (int side = 0; side < sideCount; side++) sidesBySphere[starts[sphereOf(side) + 1]++] = side;
  }

  // Of three spheres that all touch, the two furthest apart are shielded from each other by the third.
  void screen(int index) const {
    const PairContact& contact = contacts[index];
    const int first = contact.spheres[0], second = contact.spheres[1];
    double penalty = 0;
    for (int a = starts[first]; a < starts[first + 1]; a++) {
      for (int b = starts[second]; b < starts[second + 1]; b++) {
        if (sphereOf(sidesBySphere[a] ^ 1) != sphereOf(sidesBySphere[b] ^ 1)) continue;
        const Point toFirst = towards(sidesBySphere[a]), toSecond = towards(sidesBySphere[b]);
        if (dot(contact.separation, contact.separation) < std::max(dot(toFirst, toFirst), dot(toSecond, toSecond)))
          continue;
        const double cosine = dot(toFirst, toSecond) / (norm(toFirst) * norm(toSecond));
        penalty += logistic(50 * (std::acos(std::max(cosine, -1.0)) / M_PI - 0.5));
      }
    }
    contact.memory->penalty = penalty;
  }

  // By geometry at the deepest overlap so far, and towards each side's dent from there.
  void shareOverlap(int index) {
    const PairContact& contact = contacts[index];
    ContactMemory& memory = *contact.memory;
    const double radius = radii[contact.spheres[0]], partner = radii[contact.spheres[1]];
    const double overlap = std::max(radius + partner - norm(contact.separation), 0.0);
    const double deepest = memory.maxOverlap = std::max(memory.maxOverlap, overlap);
    double share = deepest * (2 * partner - deepest) / (2 * (radius + partner - deepest));
    if (share > maxShareOfRadius * radius)
      share = maxShareOfRadius * radius;
    else if (deepest - share > maxShareOfRadius * partner)
      share = deepest - maxShareOfRadius * partner;
    const double dents[] = {memory.sides[0].plasticDepth, memory.sides[1].plasticDepth};
    const double retreat = overlap < deepest ? (overlap - deepest) / (dents[0] + dents[1] - deepest) : 0;
    const double shares[] = {share, deepest - share};
    for (int side = 0; side < 2; side++)
      overlaps[2 * index + side] = shares[side] + (dents[side] - shares[side]) * retreat;
  }

  // A sphere presses its own sides, so no two threads add to one particle.
  void pressSphere(int row, const Material& material, bool advance) {
    for (int k = starts[row]; advance && k < starts[row + 1]; k++) addMeanAdvance(sideAt(sidesBySphere[k]));
    for (int k = starts[row]; k < starts[row + 1]; k++)
      responses[sidesBySphere[k]] = press(sideAt(sidesBySphere[k]), material, advance);
  }

  void joinSides(int index, const Material& material, bool advance) const {
    ContactMemory& memory = *contacts[index].memory;
    const SideResponse &a = responses[2 * index], &b = responses[2 * index + 1];
    memory.force = weightOf(memory) * (a.force + b.force) / 2;
    memory.area = weightOf(memory) * (a.area + b.area) / 2;
    if (advance) memory.dampingStiffness = material.planeStrainModulus() * 2 * (a.dampingRadius + b.dampingRadius);
  }

 private:
  static double weightOf(const ContactMemory& memory) { return std::max(1 - memory.penalty, 0.0); }
  int sphereOf(int side) const { return contacts[side / 2].spheres[side % 2]; }
  Point towards(int side) const { return contacts[side / 2].separation * (side % 2 == 0 ? 1 : -1); }

  Side sideAt(int side) const {
    const PairContact& contact = contacts[side / 2];
    const int row = sphereOf(side);
    const Point normal = contact.separation * (1 / norm(contact.separation));
    return {contact.memory->sides[side % 2], particles[row], radii[row], overlaps[side],
            weightOf(*contact.memory),       normal};
  }

  const std::vector<PairContact>& contacts;
  Particle* particles;
  const double* radii;
  std::vector<int> starts, sidesBySphere;
  std::vector<double> overlaps;
  std::vector<SideResponse> responses;
};

}  // namespace

void addMeanAdvance(const Side& side) {
  if (side.particle.lastArea == 0) return;
  side.particle.sums.meanAdvance +=
      side.memory.weightedArea / side.particle.lastArea * (side.overlap - side.memory.overlap);
}

SideResponse press(const Side& side, const Material& material, bool advance) {
  SideMemory& memory = side.memory;
  const Particle& particle = side.particle;
  const double modulus = material.planeStrainModulus(), change = side.overlap - memory.overlap;
  double indentation = memory.indentation + change, bulk = memory.bulk;
  if (particle.freeShare < material.bulkThreshold) {
    const double meanAdvance = advance ? particle.sums.meanAdvance : 0;
    indentation = memory.indentation + std::min(change - meanAdvance, side.overlap - memory.indentation);
    bulk = std::max(bulk + meanAdvance, 0.0);
  }
  memory.maxIndentation = std::max(memory.maxIndentation, indentation);
  const bool isLoading = indentation == memory.maxIndentation;
  const double hardness = material.yieldStress * (1 + 1.75 * std::exp(-4.4 * memory.maxIndentation / side.radius));
  if (advance && isLoading && memory.hasYielded == 0 &&
      4 * modulus * std::sqrt(indentation / side.radius) / (3 * M_PI) > hardness) {
    memory.hasYielded = 1;
    memory.areaOffset = M_PI * indentation * (indentation - side.radius);
  }
  const bool isPlastic = memory.hasYielded != 0;
  const Shape shape = isPlastic ? plasticShape(side, material, indentation, hardness) : elasticShape(side, indentation);
  const Indenter indenter{shape.height, shape.width, shape.depth, modulus, material.surfaceEnergy};
  const Pressed pressed = pressIndenter(indenter, memory.adhesiveRadius, shape.maxRadius, isLoading);
  const double compression = particle.lastArea * bulk * shape.area / particle.geometricVolume;
  const SideResponse response{pressed.force + (compression > 0 ? material.bulkModulus() * compression : 0), shape.area,
                              pressed.dampingRadius};
  if (!advance) return response;
  memory.overlap = side.overlap;
  memory.indentation = indentation;
  memory.bulk = bulk;
  memory.plasticDepth = shape.plasticDepth;
  memory.adhesiveRadius = pressed.adhesiveRadius;
  addToParticle(side, material, response, isPlastic && isLoading && pressed.force > 0);
  return response;
}

void pressWall(ContactMemory& contact, const Side& side, const Material& material, bool advance) {
  const SideResponse response = press(side, material, advance);
  // The factor keeps a sphere from being pressed through the wall.
  const double depth = side.memory.originalOverlap / side.particle.originalRadius;
  contact.force = response.force * (1 + std::exp(10.7 * depth - 10));
  contact.area = response.area / 2;
  if (advance) contact.dampingStiffness = material.planeStrainModulus() * response.dampingRadius / 2;
}

void updateParticles(World& world, const Material& material) {
  Particle* particles = particlesOf(world);
  double* radii = world.atoms.real("radius");
  world.forEachChunk(world.atoms.count, [&](int begin, int end) {
    for (int row = begin; row < end; row++) {
      const bool isNew = particles[row].originalRadius == 0;
      if (isNew) particles[row].originalRadius = radii[row];
      if (isNew || !world.isOpening) updateParticle(particles[row], radii[row], material.bulkThreshold);
    }
  });
}

void pressPairs(World& world, const std::vector<PairContact>& contacts, const Material& material) {
  const bool advance = !world.isOpening;
  const int count = static_cast<int>(contacts.size());
  Assembly assembly(world, contacts);
  world.forEachChunk(count, [&](int begin, int end) {
    for (int index = begin; index < end; index++) {
      if (advance) assembly.screen(index);
      assembly.shareOverlap(index);
    }
  });
  world.forEachChunk(world.atoms.count, [&](int begin, int end) {
    for (int row = begin; row < end; row++) assembly.pressSphere(row, material, advance);
  });
  world.forEachChunk(count, [&](int begin, int end) {
    for (int index = begin; index < end; index++) assembly.joinSides(index, material, advance);
  });
}

void publish(World& world) {
  const Particle* particles = particlesOf(world);
  dynamics::Atoms& atoms = world.atoms;
  double *original = atoms.real("d_Ro"), *freeShare = atoms.real("d_psi"), *volume = atoms.real("d_Velas");
  double* stress[] = {atoms.real("d_sigmaxx"), atoms.real("d_sigmayy"), atoms.real("d_sigmazz")};
  world.forEachChunk(atoms.count, [&](int begin, int end) {
    for (int row = begin; row < end; row++) {
      original[row] = particles[row].originalRadius;
      freeShare[row] = particles[row].freeShare;
      volume[row] = particles[row].elasticVolume;
      for (int axis = 0; axis < 3; axis++) stress[axis][row] = particles[row].sums.stress[axis];
    }
  });
}

}  // namespace mobilis::granular::mdr
