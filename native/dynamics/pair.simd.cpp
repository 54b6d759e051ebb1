// One atom against a cluster in each vector operation. Energies are a pass of their own, so that asking for them
// cannot change a force in its last bit.
#include "dynamics/pair.hpp"

#include "dynamics/pair_list.hpp"
#include "pair_laws/registry.hpp"
#include "pair_laws/switching.hpp"
#include "simd/gather.hpp"
#include "simd/mask.hpp"
#include "simd/math.hpp"
#include "simd/shuffle.hpp"

namespace mobilis::MOBILIS_ISA {
namespace {

using dynamics::World;
using pair_laws::switchedAt;

enum class Dispersion { none, oneType, byType, switched, charmm };
struct Uncharged {};

template <class Real, class Law>
class PairKernel : public dynamics::Kernel {
  using List = PairList<Real>;
  using Vector = typename List::Vector;
  using Tables = TypeTables<Real>;
  using Work = typename List::Work;
  using Entry = typename List::Entry;
  using Terms = Vector[Law::termCount];
  static constexpr int lanes = List::lanes;
  static constexpr int offsetField = Law::termCount + Tables::offset, cutoffField = Law::termCount + Tables::cutoff2;

 public:
  PairKernel(const dynamics::Values& settings, World& world)
      : pairLaw(dynamics::lawIn<Law>(settings)),
        adapted(settings),
        list(pairLaw, settings, world),
        shaped(settings),
        coulomb(dynamics::Screening(settings), settings.number("coulombCutoff")),
        fitted(settings.rows("smoothPart"), settings.number("coulombCutoff")),
        switching(settings.number("switchForm"), settings.rows("switchTerms")) {
    if ((coulomb.cutoff2 > 0 && !Law::takesCharges) || (isSwitched() && !pair_laws::canSwitch<Law>) ||
        (shaped.isGiven && !switching.isCharmm()))
      throw std::invalid_argument("this pair law does not take these charges or this switch");
    list.keepsWells = switching.isCubicInR2() && !settings.has("adaptedPlaces") && list.tables.length > lanes;
  }

  void rebuild(World& world) override { list.rebuild(world); }

  void force(World& world) override {
    dynamics::Tally& tally = world.tally;
    const int blockCount = static_cast<int>(list.work.size());
    std::vector<Sums> sums(blockCount);
    adapted.apply(signals, [&](int place, double value) { list.tables.template change<Law>(place, value); });
    list.pack(world);
    world.forEachTask(blockCount, [&](int block) {
      const Vec3<Vector>* positions = list.place(world.box, block);
      findForces(block, positions);
      if (tally.wantsVirial) sums[block].virial = list.virialOf(block, positions);
      if (tally.wantsEnergy) findEnergies(block, positions, sums[block], nullptr);
    });
    list.unpack(world);
    for (int block = 0; block < blockCount; block++) {
      tally.energy[dynamics::pairSource] += sums[block].dispersion + sums[block].coulomb;
      tally.coulomb += sums[block].coulomb;
      tally.add(dynamics::pairSource, sums[block].virial);
      if (tally.wantsPerAtom) findEnergies(block, list.place(world.box, block), sums[block], &world);
    }
  }

 private:
  struct Sums {
    double dispersion = 0, coulomb = 0;
    dynamics::Virial virial{};
  };

  bool isSwitched() const { return switching.form != pair_laws::SwitchForm::none; }

  void findForces(int block, const Vec3<Vector>* positions) {
    Work& work = list.work[block];
    std::fill(work.forces.begin(), work.forces.end(), Vec3<Vector>{});
    for (int home = 0; home < list.clusters.blocks[block].clusterCount; home++) {
      if constexpr (Law::takesCharges) {
        if (coulomb.cutoff2 > 0 || isSwitched()) {
          pushCharged(work, positions, home);
          continue;
        }
      }
      if (list.tables.length == 1) {
        pushCluster<Dispersion::oneType>(work, positions, home, everyLane, Uncharged{});
      } else {
        pushCluster<Dispersion::byType>(work, positions, home, everyLane, Uncharged{});
      }
    }
  }

  void pushCharged(Work& work, const Vec3<Vector>* positions, int home) const {
    if constexpr (pair_laws::canSwitch<Law>) {
      if (shaped.isGiven) return pushCharged(work, positions, home, shaped);
    }
    if constexpr (std::is_same_v<Real, float>) {
      if (fitted.isGiven) return pushCharged(work, positions, home, fitted);
    }
    pushCharged(work, positions, home, coulomb);
  }

  // Hydrogens of water and the like have no dispersion. Taking them together keeps branches predictable.
  template <class Coulomb>
  void pushCharged(Work& work, const Vec3<Vector>* positions, int home, const Coulomb& law) const {
    unsigned dispersive = 0;
    for (int lane = 0; lane < lanes; lane++)
      dispersive |= list.tables.feelsDispersion[work.traitsOf(home).type[lane]] << lane;
    if (!isSwitched()) {
      pushCluster<Dispersion::byType>(work, positions, home, dispersive, law);
    } else if constexpr (pair_laws::canSwitch<Law>) {
      if (switching.isCubicInR2() && list.tables.longestCutoff2 <= law.cutoff2) {
        pushCharmm(work, positions, home, dispersive, law);
      } else if (switching.isCharmm()) {
        pushCluster<Dispersion::charmm>(work, positions, home, dispersive, law);
      } else if constexpr (!std::is_same_v<Coulomb, dynamics::ShapedCoulombLaw<Real>>) {
        pushCluster<Dispersion::switched>(work, positions, home, dispersive, law);
      }
    }
    pushCluster<Dispersion::none>(work, positions, home, everyLane & ~dispersive, law);
  }

  template <Dispersion dispersion, class Coulomb>
  __attribute__((noinline)) void pushCluster(Work& work, const Vec3<Vector>* positions, int home, unsigned chosen,
                                             const Coulomb law) const {
    constexpr bool isCharged = !std::is_same_v<Coulomb, Uncharged>, needsRoot = isCharged || Law::needsDistance;
    const auto* traits = work.traits.data();
    const auto* entries = work.entries.data();
    Vec3<Vector>* forces = work.forces.data();
    const int length = list.tables.length;
    const pair_laws::Switching<Real> switched = switching;
    Real totals[3][lanes] = {};
    for (; chosen != 0; chosen &= chosen - 1) {
      const int lane = __builtin_ctz(chosen);
      const Vec3<Vector> here = List::spread(positions[home], lane);
      const Vector charge = (isCharged ? traits[home].charge[lane] : Real(0)) - Vector{};
      const Real* row = list.tables.row(dispersion >= Dispersion::byType ? traits[home].type[lane] : 0, 0);
      Terms only;
      for (int k = 0; k < Law::termCount; k++) only[k] = row[k] - Vector{};
      const Vector onlyCutoff2 = row[cutoffField] - Vector{};
      const auto forceOverR = [&](Entry entry, Vector r2) __attribute__((always_inline)) {
        const Vector inverse = needsRoot ? inverseSqrt(r2) : r2;
        const pair_laws::Separation<Vector> separation{r2, inverse, needsRoot ? inverse * inverse : reciprocal(r2)};
        Vector sum{};
        if constexpr (dispersion == Dispersion::oneType) {
          sum = keepBelow(entry.word, r2, onlyCutoff2,
                          pairLaw.template at<Real, VectorMath>(separation, only).forceOverR);
        } else if constexpr (dispersion >= Dispersion::byType) {
          const auto byType = [&](int field) {
            return lookUp<Vector>(row + field * length, length, traits[entry.slot()].type);
          };
          Terms terms;
#pragma GCC unroll 8
          for (int k = 0; k < Law::termCount; k++) terms[k] = byType(k);
          const auto term = dispersion == Dispersion::charmm ? switched.charmm(r2, inverse, terms[0], terms[1])
                            : dispersion == Dispersion::switched
                                ? switched.gromacs(r2, inverse, terms[0], terms[1])
                                : pairLaw.template at<Real, VectorMath>(separation, terms);
          sum = keepBelow(entry.word, r2, byType(cutoffField), term.forceOverR);
        }
        if constexpr (isCharged) {
          const Vector electric = keepBelow(entry.word, r2, law.cutoff2 - Vector{},
                                            law(r2, inverse, charge * traits[entry.slot()].charge).forceOverR);
          sum = dispersion == Dispersion::none ? electric : sum + electric;
        }
        return sum;
      };
      Vec3<Vector> total;
      // Two entries at a time, as each is one long chain of dependent operations.
      const auto* end = entries + work.starts[home * lanes + lane + 1];
      for (const auto* entry = entries + work.starts[home * lanes + lane]; entry < end; entry += 2) {
        const Entry a = entry[0], b = entry[1];
        const Vec3<Vector> toA = here - positions[a.slot()], toB = here - positions[b.slot()];
        const Vector onA = forceOverR(a, dot(toA, toA)), onB = forceOverR(b, dot(toB, toB));
        total += toA * onA;
        total += toB * onB;
        forces[a.slot()] -= toA * onA;
        forces[b.slot()] -= toB * onB;
      }
      totals[0][lane] = addLanes(total.x);
      totals[1][lane] = addLanes(total.y);
      totals[2][lane] = addLanes(total.z);
    }
    forces[home] += {load<Vector>(totals[0]), load<Vector>(totals[1]), load<Vector>(totals[2])};
  }

  // The usual CHARMM run, whose switch ends within the Coulomb cutoff. It has twice the work of a plain pair, so it
  // pays to pick out first the entries that have any lane in range.
  template <class Coulomb>
  __attribute__((noinline)) void pushCharmm(Work& work, const Vec3<Vector>* positions, int home, unsigned chosen,
                                            const Coulomb law) const {
    static thread_local std::vector<Entry> inRange;
    const auto* traits = work.traits.data();
    Vec3<Vector>* forces = work.forces.data();
    const int length = list.tables.length;
    const pair_laws::Switching<Real> switched = switching;
    const Vector cutoff2 = law.cutoff2 - Vector{};
    Real totals[3][lanes] = {};
    for (; chosen != 0; chosen &= chosen - 1) {
      const int lane = __builtin_ctz(chosen), type = static_cast<int>(traits[home].type[lane]);
      const Vec3<Vector> here = List::spread(positions[home], lane);
      const Vector charge = traits[home].charge[lane] - Vector{};
      const Entry *first = work.entries.data() + work.starts[home * lanes + lane],
                  *last = work.entries.data() + work.starts[home * lanes + lane + 1];
      if (inRange.size() < static_cast<std::size_t>(last - first) + 1) inRange.resize(2 * (last - first) + 1);
      Entry *const begin = inRange.data(), *end = begin;
      for (; first < last; first++) {
        const Entry entry = *first;
        const Vec3<Vector> d = here - positions[entry.slot()];
        *end = entry;
        end += (lanesBelow(dot(d, d), cutoff2) & entry.word) != 0 ? 1 : 0;
      }
      *end = {};
      Vec3<Vector> total;
      const auto push = [&](auto wellOf) __attribute__((always_inline)) {
        const auto forceOverR = [&](Entry entry, Vector r2) __attribute__((always_inline)) {
          const Vector inverse = inverseSqrt(r2);
          const typename List::Well well = wellOf(entry.slot());
          return keepBelow(entry.word, r2, cutoff2,
                           switched.cubicForceOverR(r2, inverse * inverse, well.force12, well.force6) +
                               law(r2, inverse, charge * traits[entry.slot()].charge).forceOverR);
        };
        for (const Entry* entry = begin; entry < end; entry += 2) {
          const Entry a = entry[0], b = entry[1];
          const Vec3<Vector> toA = here - positions[a.slot()], toB = here - positions[b.slot()];
          const Vector onA = forceOverR(a, dot(toA, toA)), onB = forceOverR(b, dot(toB, toB));
          total += toA * onA;
          total += toB * onB;
          forces[a.slot()] -= toA * onA;
          forces[b.slot()] -= toB * onB;
        }
      };
      if (const auto* wells = work.wellsOf(type)) {
        push([wells](std::uint32_t slot) __attribute__((always_inline)) { return wells[slot]; });
      } else {
        push([&, row = list.tables.row(type, 0) ](std::uint32_t slot)
                 __attribute__((always_inline)) { return List::wellAt(row, length, traits[slot]); });
      }
      totals[0][lane] = addLanes(total.x);
      totals[1][lane] = addLanes(total.y);
      totals[2][lane] = addLanes(total.z);
    }
    forces[home] += {load<Vector>(totals[0]), load<Vector>(totals[1]), load<Vector>(totals[2])};
  }

  // With a world, it also shares each pair out to its atoms.
  __attribute__((noinline)) void findEnergies(int index, const Vec3<Vector>* positions, Sums& sums,
                                              World* world) const {
    const Work& work = list.work[index];
    const dynamics::Block& block = list.clusters.blocks[index];
    const auto rowOf = [&](std::size_t slot, int lane) {
      return list.clusters.rows[block.slots[slot].cluster * lanes + lane];
    };
    double *atomEnergy = world ? world->atomEnergy(dynamics::pairSource) : nullptr,
           *atomVirial = world ? world->atomVirial(dynamics::pairSource) : nullptr;
    for (int atom = 0; atom < block.clusterCount * lanes; atom++) {
      const int home = atom / lanes, lane = atom % lanes;
      const Vec3<Vector> here = List::spread(positions[home], lane);
      const int length = list.tables.length;
      const Real* ofType = list.tables.row(work.traitsOf(home).type[lane], 0);
      Vector dispersionSum{}, coulombSum{};
      for (std::uint32_t k = work.starts[atom]; k < work.starts[atom + 1]; k++) {
        const std::uint32_t slot = work.entries[k].slot(), bits = work.entries[k].bits();
        const auto byType = [&](int field) {
          return lookUp<Vector>(ofType + field * length, length, work.traitsOf(slot).type);
        };
        const Vec3<Vector> d = here - positions[slot];
        const Vector r2 = dot(d, d), inverse = inverseSqrt(r2), cutoff2 = byType(cutoffField);
        Terms terms;
#pragma GCC unroll 8
        for (int n = 0; n < Law::termCount; n++) terms[n] = byType(n);
        const auto term = switchedAt<VectorMath>(pairLaw, switching, r2, inverse, terms);
        Vector energy = keepBelow(bits, r2, cutoff2, term.energy - byType(offsetField));
        Vector forceOverR = keepBelow(bits, r2, cutoff2, term.forceOverR);
        dispersionSum += energy;
        if (Law::takesCharges && coulomb.cutoff2 > 0) {
          const Vector product = work.traitsOf(home).charge[lane] * work.traitsOf(slot).charge;
          const auto electric = shaped.isGiven ? shaped(r2, inverse, product) : coulomb(r2, inverse, product);
          const Vector electricEnergy = keepBelow(bits, r2, coulomb.cutoff2 - Vector{}, electric.energy);
          coulombSum += electricEnergy;
          energy += electricEnergy;
          forceOverR += keepBelow(bits, r2, coulomb.cutoff2 - Vector{}, electric.forceOverR);
        }
        if (world == nullptr) continue;
        forEachLane(bits, [&](int other) {
          const dynamics::Point r{d.x[other], d.y[other], d.z[other]};
          dynamics::Virial half{};
          dynamics::addVirial(half, r, r * (forceOverR[other] / 2));
          for (const std::size_t row : {rowOf(home, lane), rowOf(slot, other)}) {
            atomEnergy[row] += energy[other] / 2;
            for (int n = 0; n < 6; n++) atomVirial[6 * row + n] += half[n];
          }
        });
      }
      sums.dispersion += addLanes(dispersionSum);
      sums.coulomb += addLanes(coulombSum);
    }
  }

  static constexpr unsigned everyLane = (1U << lanes) - 1;
  Law pairLaw;
  dynamics::Adapted adapted;
  List list;
  dynamics::ShapedCoulombLaw<Real> shaped;
  CoulombLaw<Real> coulomb;
  FittedCoulombLaw<Real> fitted;
  pair_laws::Switching<Real> switching;
};

}  // namespace

std::unique_ptr<dynamics::Kernel> makePairKernel(const dynamics::Values& settings, World& world) {
  return pair_laws::Laws::with(dynamics::lawNameIn(settings), [&](auto law) -> std::unique_ptr<dynamics::Kernel> {
    if (world.isMixed) return std::make_unique<PairKernel<float, decltype(law)>>(settings, world);
    return std::make_unique<PairKernel<double, decltype(law)>>(settings, world);
  });
}

}  // namespace mobilis::MOBILIS_ISA
