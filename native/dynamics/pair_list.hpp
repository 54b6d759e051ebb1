// The neighbour list of the pair kernel: for each atom, the slots of its block that hold neighbours, with a bit for
// each of them. It holds exactly the pairs that were within range when it was built, as a list of atoms would.
#pragma once

#include "dynamics/clusters.hpp"
#include "dynamics/pair_law.hpp"
#include "simd/gather.hpp"
#include "simd/mask.hpp"
#include "simd/shuffle.hpp"
#include "simd/vec3.hpp"

namespace mobilis::MOBILIS_ISA {

template <class Real>
class PairList {
 public:
  using Vector = Pack<Real>;
  static constexpr int lanes = widestPack<Real>;

  struct Entry {
    // The slot, above a bit for each lane.
    std::uint32_t word;

    std::uint32_t slot() const { return word >> lanes; }
    std::uint32_t bits() const { return word & ((1U << lanes) - 1); }
    void drop(int lane) { word &= ~(1U << lane); }
  };
  struct Traits {
    Vector charge;
    IndicesOf<Vector> type;
  };
  // The Lennard-Jones terms between one type and the lanes of a slot.
  struct Well {
    Vector force12, force6;
  };
  static MOBILIS_INLINE Well wellAt(const Real* row, int length, const Traits& traits) {
    return {lookUp<Vector>(row, length, traits.type), lookUp<Vector>(row + length, length, traits.type)};
  }

  // What a block keeps by slot, and its list.
  struct Work {
    std::vector<Vec3<Vector>> forces;
    std::vector<Traits> traits;
    std::vector<Entry> entries;
    // Where the entries of each lane of its own clusters begin.
    std::vector<std::uint32_t> starts;
    // For each of the commonest types of the block, a well for each slot.
    std::vector<int> commonTypes;
    std::vector<Well> wells;

    const Well* wellsOf(int type) const {
      const auto found = std::find(commonTypes.begin(), commonTypes.end(), type);
      return found == commonTypes.end() ? nullptr : &wells[(found - commonTypes.begin()) * traits.size()];
    }

    // Where all atoms are alike, one slot stands for all.
    const Traits& traitsOf(std::size_t slot) const { return traits[std::min(slot, traits.size() - 1)]; }
  };

  template <class Law>
  PairList(const Law& law, const dynamics::Values& settings, dynamics::World& world)
      : tables(law, settings, world.typeCount, world.skin),
        chargeScale(std::sqrt(settings.number("coulombConstant"))),
        isSwitched(settings.flag("switchForm")),
        specials(settings.indices("specials", 1, world.atoms.count)),
        specialStarts(settings.indices("specialStarts", 1, static_cast<int>(specials.size()) + 1)) {
    if (settings.number("coulombCutoff") != 0 && !(chargeScale > 0))
      throw std::invalid_argument("charges need a Coulomb constant");
    if (specials.empty()) return;
    settings.exactly("specialStarts", world.atoms.count + 1);
    if (!world.hasTopology) throw std::invalid_argument("special pairs need bonds");
  }

  void rebuild(dynamics::World& world) {
    clusters.build(world, lanes, tables.listRange, tables.isListed);
    work.resize(clusters.blocks.size());
    packed.resize(clusters.count());
    traits.resize(clusters.count());
    const double* charge = chargeScale > 0 ? world.atoms.real("charge") : nullptr;
    const std::int32_t* type = world.atoms.type();
    forEachCluster(world, [&](int cluster, const int* rows) {
      for (int lane = 0; lane < lanes; lane++) {
        traits[cluster].charge[lane] = charge == nullptr ? 0 : charge[rows[lane]] * chargeScale;
        traits[cluster].type[lane] = type[rows[lane]] - 1;
      }
    });
    pack(world);
    world.forEachTask(static_cast<int>(work.size()), [&](int block) { listBlock(world, block); });
  }

  void pack(dynamics::World& world) {
    const double* x = world.atoms.x();
    forEachCluster(world, [&](int cluster, const int* rows) {
      Packed& to = packed[cluster];
      to.origin = dynamics::Point::at(x, rows[0]);
      for (int lane = 0; lane < lanes; lane++) {
        const dynamics::Point offset = dynamics::Point::at(x, rows[lane]) - to.origin;
        to.offsets[0][lane] = offset.x;
        to.offsets[1][lane] = offset.y;
        to.offsets[2][lane] = offset.z;
      }
    });
  }

  // From what `pack` gathered to the slots of a block, relative to one of its atoms so that floats hold them well.
  // Each thread has one place for them, which stays in its cache.
  const Vec3<Vector>* place(const dynamics::Box box, int index) const {
    static thread_local std::vector<Vec3<Vector>> positions;
    const dynamics::Block& block = clusters.blocks[index];
    const dynamics::Point origin = packed[block.firstCluster + block.clusterCount / 2].origin;
    if (positions.size() < block.slots.size()) positions.resize(block.slots.size());
    Vec3<Vector>* to = positions.data();
    for (const auto& [cluster, image] : block.slots) {
      const Packed& from = packed[cluster];
      const dynamics::Point shift = from.origin - origin + box.translation(image[0], image[1], image[2]);
      *to++ = {load<Vector>(from.offsets[0]) + Real(shift.x), load<Vector>(from.offsets[1]) + Real(shift.y),
               load<Vector>(from.offsets[2]) + Real(shift.z)};
    }
    return positions.data();
  }

  // Adds the forces on all copies of each atom to it.
  void unpack(dynamics::World& world) {
    double* f = world.atoms.f();
    forEachCluster(world, [&](int cluster, const int* rows) {
      Vec3<Vector> sum;
      if (cluster + 1 < clusters.count()) prefetch(cluster + 1, f);
      for (int k = clusters.copyStarts[cluster]; k < clusters.copyStarts[cluster + 1]; k++) {
        sum += work[clusters.copies[k][0]].forces[clusters.copies[k][1]];
      }
      for (int lane = 0; lane < clusters.sizes[cluster]; lane++)
        dynamics::Point{sum.x[lane], sum.y[lane], sum.z[lane]}.addTo(f, rows[lane]);
    });
  }

  // Periodic images have slots of their own, so Σ x ⊗ f over a block is the virial of its pairs.
  dynamics::Virial virialOf(int block, const Vec3<Vector>* positions) const {
    const auto& forces = work[block].forces;
    dynamics::Virial virial{};
    for (std::size_t slot = 0; slot < forces.size(); slot++) {
      const Vec3<Vector>&x = positions[slot], &f = forces[slot];
      const Vector terms[6] = {x.x * f.x, x.y * f.y, x.z * f.z, x.x * f.y, x.x * f.z, x.y * f.z};
      for (int k = 0; k < 6; k++) virial[k] += addLanes(terms[k]);
    }
    return virial;
  }

  static MOBILIS_INLINE Vec3<Vector> spread(const Vec3<Vector>& v, int lane) {
    return {v.x[lane] - Vector{}, v.y[lane] - Vector{}, v.z[lane] - Vector{}};
  }

  TypeTables<Real> tables;
  dynamics::Clusters clusters;
  std::vector<Work> work;
  // With more types than lanes a look-up is slow, so blocks then keep the wells of their commonest types.
  bool keepsWells = false;

 private:
  struct Packed {
    dynamics::Point origin;
    Real offsets[3][lanes];
  };

  bool areAtomsAlike() const { return tables.length == 1 && chargeScale == 0 && !isSwitched; }

  // Resizes without keeping the contents, and without the doubling that would waste half the memory.
  template <class T>
  static void fit(std::vector<T>& values, std::size_t size) {
    if (size > values.capacity()) {
      values = std::vector<T>();
      values.reserve(size + size / 12);
    }
    values.resize(size);
  }

  void prefetch(int cluster, const double* f) const {
    for (int k = clusters.copyStarts[cluster]; k < clusters.copyStarts[cluster + 1]; k++) {
      const Vec3<Vector>& force = work[clusters.copies[k][0]].forces[clusters.copies[k][1]];
      for (const Vector* part : {&force.x, &force.y, &force.z}) __builtin_prefetch(part);
    }
    for (int lane = 0; lane < lanes; lane++)
      __builtin_prefetch(f + 3 * static_cast<std::size_t>(clusters.rows[cluster * lanes + lane]));
  }

  template <class Visit>
  void forEachCluster(dynamics::World& world, Visit visit) {
    world.forEachTask(static_cast<int>(work.size()), [&](int index) {
      const dynamics::Block& block = clusters.blocks[index];
      for (int k = block.firstCluster; k < block.firstCluster + block.clusterCount; k++)
        visit(k, &clusters.rows[k * lanes]);
    });
  }

  void listWells(Work& own, int clusterCount) const {
    constexpr int leastShare = 12;
    std::vector<int> counts(tables.length);
    for (int atom = 0; atom < clusterCount * lanes; atom++) counts[own.traits[atom / lanes].type[atom % lanes]]++;
    own.commonTypes.clear();
    own.wells.clear();
    for (int type = 0; type < tables.length; type++) {
      if (counts[type] * leastShare < clusterCount * lanes) continue;
      own.commonTypes.push_back(type);
      for (const Traits& slot : own.traits) own.wells.push_back(wellAt(tables.row(type, 0), tables.length, slot));
    }
  }

  void listBlock(dynamics::World& world, int index) {
    const dynamics::Block& block = clusters.blocks[index];
    Work& own = work[index];
    fit(own.forces, block.slots.size());
    fit(own.traits, areAtomsAlike() ? 1 : block.slots.size());
    std::vector<std::uint32_t> filled(block.slots.size());
    for (std::size_t slot = 0; slot < block.slots.size(); slot++) {
      if (slot < own.traits.size()) own.traits[slot] = traits[block.slots[slot].cluster];
      filled[slot] = (1U << clusters.sizes[block.slots[slot].cluster]) - 1;
    }
    if (keepsWells) listWells(own, block.clusterCount);
    const Vec3<Vector>* positions = place(world.box, index);
    own.starts.assign(1, 0);
    static thread_local std::vector<Entry> found;
    std::size_t used = 0;
    for (int home = 0; home < block.clusterCount; home++) {
      const int *near = &block.near[block.nearStarts[home]],
                nearCount = block.nearStarts[home + 1] - block.nearStarts[home];
      const std::size_t needed = used + static_cast<std::size_t>(nearCount + 1) * lanes;
      if (needed > INT32_MAX || block.slots.size() > UINT32_MAX >> lanes)
        throw std::length_error("the neighbour list is too long; the cutoff may be too large");
      if (needed > found.size()) found.resize(2 * needed);
      for (int lane = 0; lane < lanes; lane++) {
        if (lane < clusters.sizes[block.firstCluster + home]) {
          Entry* first = &found[used];
          Entry* end = listAtom(own, positions, home, lane, near, nearCount, filled.data(), first);
          if (!specials.empty() || !world.exclusions.empty()) exclude(world, block, positions, home, lane, first, end);
          // The kernel takes entries in twos.
          if ((end - first) % 2 != 0) *end++ = {};
          used += end - first;
        }
        own.starts.push_back(used);
      }
    }
    fit(own.entries, used);
    std::copy_n(found.begin(), used, own.entries.begin());
  }

  MOBILIS_INLINE Entry* listAtom(const Work& own, const Vec3<Vector>* positions, int home, int lane, const int* near,
                                 int nearCount, const std::uint32_t* filled, Entry* next) const {
    const Vec3<Vector> here = spread(positions[home], lane);
    const Real* ranges = tables.row(own.traitsOf(home).type[lane], tables.fieldCount - 1);
    const bool hasOneRange = tables.hasOneRange;
    const Vector oneRange = Real(tables.listRange * tables.listRange) - Vector{};
    // Within its own cluster an atom pairs only with later lanes.
    for (std::uint32_t k = 0, allowed = ~1U << lane; k < static_cast<std::uint32_t>(nearCount); k++, allowed = ~0U) {
      const std::uint32_t slot = near[k];
      const Vec3<Vector> d = here - positions[slot];
      const Vector range2 = hasOneRange ? oneRange : lookUp<Vector>(ranges, tables.length, own.traits[slot].type);
      const std::uint32_t bits = lanesBelow(dot(d, d), range2) & filled[slot] & allowed;
      *next = {slot << lanes | bits};
      next += bits != 0 ? 1 : 0;
    }
    return next;
  }

  void exclude(dynamics::World& world, const dynamics::Block& block, const Vec3<Vector>* positions, int home, int lane,
               Entry* first, Entry* end) const {
    const int row = clusters.rows[(block.firstCluster + home) * lanes + lane];
    for (Entry* entry = first; entry < end && !world.exclusions.empty(); entry++) {
      forEachLane(entry->bits(), [&](int other) {
        if (world.isExcluded(row, clusters.rows[block.slots[entry->slot()].cluster * lanes + other]))
          entry->drop(other);
      });
    }
    if (specials.empty()) return;
    for (int k = specialStarts[row]; k < specialStarts[row + 1]; k++) {
      if (clusters.places[specials[k]] < 0) continue;
      const unsigned place = clusters.places[specials[k]];
      const int cluster = static_cast<int>(place / lanes), other = static_cast<int>(place % lanes);
      for (Entry* entry = first; entry < end; entry++) {
        if (block.slots[entry->slot()].cluster != cluster) continue;
        // Only the nearest image of a partner is special.
        const Vec3<Vector>&here = positions[home], &there = positions[entry->slot()];
        const dynamics::Point d{here.x[lane] - there.x[other], here.y[lane] - there.y[other],
                                here.z[lane] - there.z[other]};
        const dynamics::Point turn = world.box.nearestImage(d) - d;
        if (dot(turn, turn) == 0) entry->drop(other);
      }
    }
  }

  double chargeScale;
  bool isSwitched;
  std::vector<int> specials, specialStarts;
  std::vector<Packed> packed;
  std::vector<Traits> traits;
};

}  // namespace mobilis::MOBILIS_ISA
