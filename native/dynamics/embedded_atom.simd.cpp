// The embedded-atom method. Reading the tables is the costly part, and only a quarter of the lanes of a neighbour list
// are in range. So the first pass packs those pairs together, reads the tables once, and keeps the slopes for the
// second.
#include "dynamics/embedded_atom.hpp"

#include "dynamics/pair_list.hpp"
#include "simd/compress.hpp"
#include "simd/shuffle.hpp"

namespace mobilis::MOBILIS_ISA {
namespace {

using dynamics::World;

// To the neighbour list, the one coefficient of a pair of types is the first piece of its tables.
struct FirstPiece {
  static constexpr int termCount = 1;
  static constexpr double scaleOf(int /*term*/) { return 1; }
};

template <class Value>
struct Cubic {
  Value value, slope;

  MOBILIS_INLINE Cubic(const Value* c, Value t) {
    const Value inner = c[2] + t * c[3], outer = c[1] + t * inner;
    value = c[0] + t * outer;
    slope = outer + t * (inner + t * c[3]);
  }
};

template <class T>
void makeRoom(std::vector<T>& values, std::size_t size) {
  if (values.size() < size) values.resize(size + size / 4);
}

// F(ρ) of each element, always in double precision.
class Embedding {
 public:
  Embedding(const dynamics::Values& settings, int typeCount)
      : count(settings.integer("embeddingCount", 2, 1 << 24)),
        powers(settings.rows("embedding", 4 * static_cast<std::size_t>(count))),
        elements(settings.indices("elements", typeCount, static_cast<int>(powers.size() / 4 / count))),
        perStep(1 / settings.number("densityStep")),
        straightFrom(settings.number("straightFrom")) {
    settings.exactly("elements", typeCount);
  }

  MOBILIS_INLINE Cubic<double> at(int type, double density) const {
    const double steps = density * perStep, place = steps < count - 1 ? steps : count - 1;
    const int piece = place > 0 ? static_cast<int>(place) : 0;
    Cubic<double> cubic(&powers[4 * (static_cast<std::size_t>(elements[type - 1]) * count + piece)], place - piece);
    cubic.slope *= perStep;
    cubic.value += cubic.slope * std::max(density - straightFrom, 0.0);
    return cubic;
  }

 private:
  int count;
  std::vector<double> powers;
  std::vector<int> elements;
  double perStep, straightFrom;
};

template <class Real>
class EmbeddedAtomKernel : public dynamics::Kernel {
  using List = PairList<Real>;
  using Vector = typename List::Vector;
  using Entry = typename List::Entry;
  using Wholes = Pack<std::int32_t, List::lanes>;
  static constexpr int lanes = List::lanes;

 public:
  EmbeddedAtomKernel(const dynamics::Values& settings, World& world)
      : list(FirstPiece{}, settings, world),
        embedding(settings, world.typeCount),
        isAlloy(settings.flag("isAlloy")),
        pieceCount(settings.integer("pieceCount", 2, 1 << 24)),
        perStep(1 / settings.number("distanceStep")) {
    const auto& given = settings.rows("pieces", strideOf(isAlloy));
    const double total = static_cast<double>(given.size()) / strideOf(isAlloy);
    const auto& coefficients = settings.rows("coefficients", 3);
    bool fits = total <= 1 << 24 && perStep > 0;
    for (std::size_t k = 0; k < coefficients.size(); k += 3)
      fits = fits && coefficients[k] >= 0 && coefficients[k] + pieceCount <= total;
    if (!fits) throw std::invalid_argument("a table of the embedded-atom method is out of range");
    // Numbers too small for a normal float would be slow.
    for (const double power : given) pieces.push_back(std::abs(power) < 1e-30 ? 0 : power);
  }

  void rebuild(World& world) override {
    list.rebuild(world);
    found.resize(list.work.size());
    slopes.resize(list.clusters.count());
  }

  void force(World& world) override {
    dynamics::Tally& tally = world.tally;
    const int blockCount = static_cast<int>(found.size());
    double* atomEnergy = tally.wantsPerAtom ? world.atomEnergy(dynamics::pairSource) : nullptr;
    list.pack(world);
    world.forEachTask(blockCount, [&](int block) {
      const Vec3<Vector>* positions = list.place(world.box, block);
      isAlloy ? findDensities<true>(block, positions, tally.wantsEnergy)
              : findDensities<false>(block, positions, tally.wantsEnergy);
    });
    world.forEachTask(blockCount, [&, type = world.atoms.type()](int block) { embed(block, type, atomEnergy); });
    world.forEachTask(blockCount, [&](int block) {
      const Vec3<Vector>* positions = list.place(world.box, block);
      isAlloy ? findForces<true>(block, positions) : findForces<false>(block, positions);
      if (tally.wantsVirial) found[block].virial = list.virialOf(block, positions);
    });
    list.unpack(world);
    for (int block = 0; block < blockCount; block++) {
      if (tally.wantsEnergy) tally.energy[dynamics::pairSource] += found[block].energy;
      if (tally.wantsVirial) tally.add(dynamics::pairSource, found[block].virial);
      if (tally.wantsPerAtom) sharePairs(world, block);
    }
  }

 private:
  // What the first pass leaves of a block.
  struct Found {
    // The entries with any lane in range, and where those of each atom begin.
    std::vector<Entry> entries;
    std::vector<std::uint32_t> starts;
    // For each pair in range, −1/r times the slope of φ, of the density at its atom, and of that at the partner.
    std::vector<Real> pair, here, there;
    std::vector<Real> energies;
    // By slot.
    std::vector<AlignedPack<Real>> densities;
    double energy = 0;
    dynamics::Virial virial{};
  };

  // The pairs in range of one cluster.
  struct Batch {
    std::vector<Real> squares, firstPieces, here, there;
  };

  // A piece is the powers of the density at the atom and of rφ, and in an alloy those of the density at the partner.
  static constexpr int strideOf(bool isAlloy) { return isAlloy ? 12 : 8; }

  template <bool alloy>
  void findDensities(int index, const Vec3<Vector>* positions, bool wantsEnergy) {
    static thread_local Batch ofThread;
    Batch& batch = ofThread;
    const auto& work = list.work[index];
    const int clusterCount = list.clusters.blocks[index].clusterCount;
    Found& own = found[index];
    own.energy = 0;
    own.densities.assign(work.forces.size(), AlignedPack<Real>{Vector{}});
    own.starts.resize(work.starts.size());
    makeRoom(own.entries, work.entries.size() + 1);
    std::size_t done = 0;
    for (int home = 0; home < clusterCount; home++) {
      const std::size_t most = (work.starts[(home + 1) * lanes] - work.starts[home * lanes] + 2) * std::size_t{lanes};
      for (auto* values : {&batch.squares, &batch.firstPieces, &batch.here, &batch.there}) makeRoom(*values, most);
      for (auto* values : {&own.pair, &own.here}) makeRoom(*values, done + most);
      if (alloy) makeRoom(own.there, done + most);
      const std::size_t count = pickPairs<alloy>(work, own, positions, home, batch);
      readTables<alloy>(batch, count, own, done);
      if (wantsEnergy) addEnergies(batch, count, own, done);
      addDensities<alloy>(batch, own, home);
      done += count;
    }
  }

  template <bool alloy>
  __attribute__((noinline)) std::size_t pickPairs(const typename List::Work& work, Found& own,
                                                  const Vec3<Vector>* positions, int home, Batch& batch) const {
    const Vector cutoff2 = list.tables.longestCutoff2 - Vector{};
    Real *squares = batch.squares.data(), *firstPieces = batch.firstPieces.data();
    const auto* traits = work.traits.data();
    const int length = list.tables.length;
    Entry *const first = own.entries.data(), *next = first + own.starts[home * lanes];
    const Entry *const entries = work.entries.data(), *entry = entries + work.starts[home * lanes];
    std::size_t count = 0;
    for (int lane = 0; lane < lanes; lane++) {
      const Vec3<Vector> here = List::spread(positions[home], lane);
      const Real* row = alloy ? list.tables.row(work.traitsOf(home).type[lane], 0) : nullptr;
      const auto pick = [&](Entry listed) __attribute__((always_inline)) {
        const Vec3<Vector> d = here - positions[listed.slot()];
        const Vector r2 = dot(d, d);
        const unsigned bits = lanesBelow(r2, cutoff2) & listed.word;
        compress(squares + count, bits, r2);
        if (alloy) compress(firstPieces + count, bits, lookUp<Vector>(row, length, traits[listed.slot()].type));
        count += countBits(bits);
        *next = {listed.slot() << lanes | bits};
        next += bits != 0 ? 1 : 0;
      };
      for (const Entry* end = entries + work.starts[home * lanes + lane + 1]; entry < end; entry += 2) {
        const Entry a = entry[0], b = entry[1];
        pick(a);
        pick(b);
      }
      own.starts[home * lanes + lane + 1] = next - first;
    }
    store(squares + count, cutoff2);
    store(firstPieces + count, Vector{});
    return count;
  }

  // Where a vector of pairs lies in the tables.
  struct Place {
    Vector inverse, t;
    std::int32_t starts[lanes];
  };

  MOBILIS_INLINE Place placeOf(const Real* squares, const Real* firstPieces, bool alloy) const {
    const Vector r2 = load<Vector>(squares), inverse = inverseSqrt(r2), last = Real(pieceCount - 1) - Vector{};
    // The comparison also keeps a NaN inside the table.
    const Vector steps = r2 * inverse * perStep, within = steps < last ? steps : last;
    Wholes piece = __builtin_convertvector(within, Wholes);
    Place place{inverse, within - __builtin_convertvector(piece, Vector), {}};
    if (alloy) piece += __builtin_convertvector(load<Vector>(firstPieces), Wholes);
    store(place.starts, piece * strideOf(alloy));
    return place;
  }

  static MOBILIS_INLINE Cubic<Vector> cubicAt(const Real* table, const Place& place) {
    Vector powers[4];
    loadFours(table, place.starts, powers);
    return {powers, place.t};
  }

  template <bool alloy>
  __attribute__((noinline)) void readTables(Batch& batch, std::size_t count, Found& own, std::size_t done) const {
    constexpr std::size_t stretch = 16;
    const Real *table = pieces.data(), *squares = batch.squares.data(), *firstPieces = batch.firstPieces.data();
    Real *densityHere = batch.here.data(), *densityThere = batch.there.data();
    Real *pair = &own.pair[done], *here = &own.here[done], *there = alloy ? &own.there[done] : nullptr;
    const Real scale = -perStep;
    // Two short loops overlap better than one long chain from the distance to the slopes.
    Place places[stretch];
    for (std::size_t begin = 0; begin < count; begin += stretch * lanes) {
      const std::size_t end = std::min(count, begin + stretch * lanes);
      for (std::size_t k = begin, n = 0; k < end; k += lanes)
        places[n++] = placeOf(squares + k, firstPieces + k, alloy);
      for (std::size_t k = begin, n = 0; k < end; k += lanes) {
        const Place& place = places[n++];
        const Vector inverse = place.inverse, factor = inverse * scale;
        const Cubic<Vector> density = cubicAt(table, place), product = cubicAt(table + 4, place);
        store(densityHere + k, density.value);
        store(here + k, density.slope * factor);
        store(pair + k, (product.slope * factor + product.value * (inverse * inverse)) * inverse);
        if (!alloy) continue;
        const Cubic<Vector> returned = cubicAt(table + 8, place);
        store(densityThere + k, returned.value);
        store(there + k, returned.slope * factor);
      }
    }
  }

  // A pass of its own, so that asking for energies cannot change a force in its last bit.
  __attribute__((noinline)) void addEnergies(const Batch& batch, std::size_t count, Found& own,
                                             std::size_t done) const {
    makeRoom(own.energies, done + count + lanes);
    for (std::size_t k = 0; k < count; k += lanes) {
      const Place place = placeOf(&batch.squares[k], &batch.firstPieces[k], isAlloy);
      store(&own.energies[done + k], cubicAt(pieces.data() + 4, place).value * place.inverse);
    }
    double sum = 0;
    for (std::size_t k = 0; k < count; k++) sum += own.energies[done + k];
    own.energy += sum;
  }

  template <bool alloy>
  __attribute__((noinline)) static void addDensities(const Batch& batch, Found& own, int home) {
    const Real *here = batch.here.data(), *there = batch.there.data();
    AlignedPack<Real>* densities = own.densities.data();
    const Entry *const entries = own.entries.data(), *entry = entries + own.starts[home * lanes];
    Real totals[lanes];
    std::size_t k = 0;
    for (int lane = 0; lane < lanes; lane++) {
      Vector total{};
      for (const Entry* end = entries + own.starts[home * lanes + lane + 1]; entry < end; entry++) {
        const std::uint32_t slot = entry->slot(), bits = entry->bits();
        const Vector received = expand<Vector>(here + k, bits);
        total += received;
        densities[slot].lanes += alloy ? expand<Vector>(there + k, bits) : received;
        k += countBits(bits);
      }
      totals[lane] = addLanes(total);
    }
    densities[home].lanes += load<Vector>(totals);
  }

  void embed(int index, const std::int32_t* type, double* atomEnergy) {
    const dynamics::Clusters& clusters = list.clusters;
    const dynamics::Block& block = clusters.blocks[index];
    double sum = 0;
    for (int cluster = block.firstCluster; cluster < block.firstCluster + block.clusterCount; cluster++) {
      Vector density{};
      for (int k = clusters.copyStarts[cluster]; k < clusters.copyStarts[cluster + 1]; k++)
        density += found[clusters.copies[k][0]].densities[clusters.copies[k][1]].lanes;
      slopes[cluster].lanes = Vector{};
      for (int lane = 0; lane < clusters.sizes[cluster]; lane++) {
        const int row = clusters.rows[cluster * lanes + lane];
        const Cubic<double> energy = embedding.at(type[row], density[lane]);
        slopes[cluster].lanes[lane] = energy.slope;
        sum += energy.value;
        if (atomEnergy != nullptr) atomEnergy[row] += energy.value;
      }
    }
    found[index].energy += sum;
  }

  template <bool alloy>
  __attribute__((noinline)) void findForces(int index, const Vec3<Vector>* positions) {
    const dynamics::Block& block = list.clusters.blocks[index];
    Found& own = found[index];
    // The densities have done their work, so the slopes of F take their place.
    AlignedPack<Real>* slopeOf = own.densities.data();
    for (std::size_t slot = 0; slot < block.slots.size(); slot++) slopeOf[slot] = slopes[block.slots[slot].cluster];
    Vec3<Vector>* forces = list.work[index].forces.data();
    std::fill_n(forces, block.slots.size(), Vec3<Vector>{});
    const Real *pair = own.pair.data(), *here = own.here.data(), *there = own.there.data();
    const Entry *const entries = own.entries.data(), *entry = entries;
    std::size_t k = 0;
    for (int home = 0; home < block.clusterCount; home++) {
      Real totals[3][lanes];
      for (int lane = 0; lane < lanes; lane++) {
        const Vec3<Vector> position = List::spread(positions[home], lane);
        const Vector slope = slopeOf[home].lanes[lane] - Vector{};
        Vec3<Vector> total;
        for (const Entry* end = entries + own.starts[home * lanes + lane + 1]; entry < end; entry++) {
          const std::uint32_t slot = entry->slot(), bits = entry->bits();
          const Vector received = expand<Vector>(here + k, bits), plain = expand<Vector>(pair + k, bits);
          const Vector forceOverR =
              alloy ? plain + slope * received + slopeOf[slot].lanes * expand<Vector>(there + k, bits)
                    : plain + (slope + slopeOf[slot].lanes) * received;
          const Vec3<Vector> d = position - positions[slot];
          total += d * forceOverR;
          forces[slot] -= d * forceOverR;
          k += countBits(bits);
        }
        totals[0][lane] = addLanes(total.x);
        totals[1][lane] = addLanes(total.y);
        totals[2][lane] = addLanes(total.z);
      }
      forces[home] += {load<Vector>(totals[0]), load<Vector>(totals[1]), load<Vector>(totals[2])};
    }
  }

  __attribute__((noinline)) void sharePairs(World& world, int index) const {
    const dynamics::Block& block = list.clusters.blocks[index];
    const Vec3<Vector>* positions = list.place(world.box, index);
    const Found& own = found[index];
    std::size_t k = 0;
    for (int atom = 0; atom < block.clusterCount * lanes; atom++) {
      const int home = atom / lanes, lane = atom % lanes;
      for (std::uint32_t n = own.starts[atom]; n < own.starts[atom + 1]; n++) {
        const std::uint32_t slot = own.entries[n].slot();
        const int cluster = block.slots[slot].cluster;
        const Vec3<Vector> d = List::spread(positions[home], lane) - positions[slot];
        forEachLane(own.entries[n].bits(), [&](int other) {
          const double forceOverR = own.pair[k] + slopes[block.firstCluster + home].lanes[lane] * own.here[k] +
                                    slopes[cluster].lanes[other] * (isAlloy ? own.there : own.here)[k];
          const dynamics::Point r{d.x[other], d.y[other], d.z[other]};
          dynamics::Virial virial{};
          dynamics::addVirial(virial, r, r * forceOverR);
          const int rows[] = {list.clusters.rows[block.firstCluster * lanes + atom],
                              list.clusters.rows[cluster * lanes + other]};
          world.share(dynamics::pairSource, rows, 2, own.energies[k++], virial);
        });
      }
    }
  }

  List list;
  Embedding embedding;
  bool isAlloy;
  int pieceCount;
  Real perStep;
  std::vector<Real> pieces;
  std::vector<Found> found;
  // F′(ρ), by cluster.
  std::vector<AlignedPack<Real>> slopes;
};

}  // namespace

std::unique_ptr<dynamics::Kernel> makeEmbeddedAtomKernel(const dynamics::Values& settings, World& world) {
  if (settings.flag("isAlloy") && world.typeCount < 2) throw std::invalid_argument("an alloy needs two types");
  if (world.isMixed) return std::make_unique<EmbeddedAtomKernel<float>>(settings, world);
  return std::make_unique<EmbeddedAtomKernel<double>>(settings, world);
}

}  // namespace mobilis::MOBILIS_ISA
