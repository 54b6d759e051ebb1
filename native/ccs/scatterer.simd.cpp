#include <atomic>

#include "ccs/aim.hpp"
#include "ccs/direct_sum.hpp"
#include "ccs/flight.hpp"
#include "ccs/shot_order.hpp"
#include "ccs/table_sum.hpp"
#include "ccs/tree_sum.hpp"
#include "runtime/threads.hpp"

namespace mobilis::MOBILIS_ISA {
namespace {

template <PairLaw law, GasShape shape>
std::unique_ptr<Summation> summationFor(const std::vector<ccs::Atom>& atoms, const ccs::IonField& gas) {
  std::vector<Source<float>> sources;
  sources.reserve(atoms.size());
  for (const ccs::Atom& atom : atoms) sources.push_back(makeSource<law>(atom, gas));
  if (gas.treeBytes > 0) return std::make_unique<TreeSum<law, shape>>(std::move(sources), gas);
  if constexpr (law == PairLaw::exp6 && shape == GasShape::threeAxis) {
    if (gas.mayTabulate) return std::make_unique<TableSum>(sources, gas);
  }
  return std::make_unique<DirectSum<law, shape>>(std::move(sources), gas);
}

std::unique_ptr<Summation> makeSummation(const std::vector<ccs::Atom>& atoms, const ccs::IonField& gas) {
  const bool isAtom = gas.shape == GasShape::atom;
  if (gas.law == PairLaw::exp6) {
    return isAtom ? summationFor<PairLaw::exp6, GasShape::atom>(atoms, gas)
                  : summationFor<PairLaw::exp6, GasShape::threeAxis>(atoms, gas);
  }
  if (gas.shape == GasShape::rotor) return summationFor<PairLaw::lennardJones, GasShape::rotor>(atoms, gas);
  return isAtom ? summationFor<PairLaw::lennardJones, GasShape::atom>(atoms, gas)
                : summationFor<PairLaw::lennardJones, GasShape::threeAxis>(atoms, gas);
}

class SimdScatterer final : public ccs::Scatterer {
 public:
  explicit SimdScatterer(ccs::IonField field)
      : gas(std::move(field)), summation(makeSummation(std::exchange(gas.atoms, {}), gas)) {}

  std::vector<ccs::FieldValue> probe(const std::vector<std::array<float, 3>>& points) const override {
    [[maybe_unused]] const FlushDenormals flush;
    const auto evaluator = summation->makeEvaluator();
    Probe probe;
    const float arm = gas.halfLength;
    for (int axis = 0; axis < 3; axis++) {
      probe.arms[axis] = broadcast(Vec3<float>{axis == 0 ? arm : 0, axis == 1 ? arm : 0, axis == 2 ? arm : 0});
    }
    std::vector<ccs::FieldValue> values;
    for (std::size_t first = 0; first < points.size(); first += floatLanes) {
      const int count = static_cast<int>(std::min<std::size_t>(floatLanes, points.size() - first));
      for (int lane = 0; lane < count; lane++) {
        const auto& point = points[first + lane];
        setLane(probe.position, lane, {point[0], point[1], point[2]});
      }
      const Force here = evaluator->forceAt(probe, (1U << count) - 1);
      for (int lane = 0; lane < count; lane++) {
        const Vec3<float> gradient = -inLane(here.force, lane);
        values.push_back({here.energy[lane], here.freeEnergy[lane], {gradient.x, gradient.y, gradient.z}});
      }
    }
    return values;
  }

  std::vector<ccs::Outcome> fly(const std::vector<ccs::Shot>& shots, const ccs::Job& job) const override {
    return flyAll(static_cast<std::int64_t>(shots.size()), job,
                  [&](std::int64_t first, int count, ccs::Shot* taken) { std::copy_n(&shots[first], count, taken); });
  }

  std::vector<ccs::Outcome> scatter(const ccs::Beam& beam, const std::vector<ccs::Batch>& batches,
                                    const ccs::Job& job) const override {
    const Aim aim(beam, batches);
    if (gas.treeBytes > 0) return scatterInOrder(aim, beam, job);
    return flyAll(aim.shotCount(), job,
                  [&](std::int64_t first, int count, ccs::Shot* taken) { aim.draw(first, count, taken); });
  }

 private:
  // Fills in shots `first` to `first + count`, at most floatLanes of them.
  using Supply = std::function<void(std::int64_t first, int count, ccs::Shot* taken)>;

  static int usefulThreads(std::int64_t shots, const ccs::Job& job) {
    return static_cast<int>(std::clamp<std::int64_t>(shots / 64, 1, job.threads));
  }

  std::vector<ccs::Outcome> scatterInOrder(const Aim& aim, const ccs::Beam& beam, const ccs::Job& job) const {
    const std::int64_t total = aim.shotCount();
    std::vector<ccs::Shot> shots(total);
    std::vector<std::uint32_t> places(total);
    const int threads = usefulThreads(total / floatLanes, job);
    runOnThreads(threads, [&](int thread) {
      const auto stride = std::int64_t{threads} * floatLanes;
      for (auto first = std::int64_t{thread} * floatLanes; first < total; first += stride) {
        const int count = static_cast<int>(std::min<std::int64_t>(floatLanes, total - first));
        aim.draw(first, count, &shots[first]);
        placesOfStrikes(beam, &shots[first], count, &places[first]);
      }
    });
    const std::vector<std::uint32_t> order = orderByPlace(places);
    const std::vector<ccs::Outcome> flown = flyAll(total, job, [&](std::int64_t first, int count, ccs::Shot* taken) {
      for (int i = 0; i < count; i++) taken[i] = shots[order[first + i]];
    });
    std::vector<ccs::Outcome> outcomes(total);
    for (std::int64_t at = 0; at < total; at++) outcomes[order[at]] = flown[at];
    return outcomes;
  }

  std::vector<ccs::Outcome> flyAll(std::int64_t total, const ccs::Job& job, const Supply& supply) const {
    std::vector<ccs::Outcome> outcomes(total);
    std::atomic<std::int64_t> unclaimed{0};
    runOnThreads(usefulThreads(total, job), [&](int /*thread*/) {
      [[maybe_unused]] const FlushDenormals flush;
      std::array<ccs::Shot, floatLanes> claimed{};
      std::int64_t first = 0;
      int used = 0, count = 0;
      const TakeShot take = [&](ccs::Shot& shot) -> std::int64_t {
        if (used == count) {
          first = std::min(unclaimed.fetch_add(floatLanes), total);
          used = 0;
          count = static_cast<int>(std::min<std::int64_t>(floatLanes, total - first));
          if (count == 0) return -1;
          job.control.advance(count);
          supply(first, count, claimed.data());
        }
        shot = claimed[used];
        return first + used++;
      };
      if (gas.shape == GasShape::rotor) {
        Flight<true>(gas, *summation, job, outcomes.data()).run(take);
      } else {
        Flight<false>(gas, *summation, job, outcomes.data()).run(take);
      }
    });
    return outcomes;
  }

  ccs::IonField gas;
  std::unique_ptr<Summation> summation;
};

}  // namespace

std::shared_ptr<ccs::Scatterer> makeScatterer(ccs::IonField field) {
  return std::make_shared<SimdScatterer>(std::move(field));
}

}  // namespace mobilis::MOBILIS_ISA
