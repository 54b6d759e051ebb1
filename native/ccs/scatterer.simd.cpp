#include <atomic>

#include "ccs/aim.hpp"
#include "ccs/direct_sum.hpp"
#include "ccs/flight.hpp"
#include "ccs/tree_sum.hpp"
#include "runtime/threads.hpp"

namespace mobilis::MOBILIS_ISA {
namespace {

// Shots that a thread claims at a time: enough that threads seldom meet at the counter.
constexpr std::int64_t claimSize = 16;

template <PairLaw law, GasShape shape>
std::unique_ptr<Summation> summationFor(const std::vector<ccs::Atom>& atoms, const ccs::IonField& gas) {
  std::vector<Source<float>> sources;
  sources.reserve(atoms.size());
  for (const ccs::Atom& atom : atoms) sources.push_back(makeSource<law>(atom, gas));
  if (gas.treeBytes > 0) return std::make_unique<TreeSum<law, shape>>(std::move(sources), gas);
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
    return flyAll(static_cast<std::int64_t>(shots.size()), job, [&](std::int64_t index) { return shots[index]; });
  }

  std::vector<ccs::Outcome> scatter(const ccs::Beam& beam, const std::vector<ccs::Batch>& batches,
                                    const ccs::Job& job) const override {
    const Aim aim(beam);
    std::vector<std::int64_t> starts{0};
    for (const ccs::Batch& batch : batches) starts.push_back(starts.back() + batch.count);
    return flyAll(starts.back(), job, [&](std::int64_t index) {
      const auto batch = std::upper_bound(starts.begin(), starts.end(), index) - starts.begin() - 1;
      return aim.shot(batches[batch], static_cast<std::uint32_t>(index - starts[batch]));
    });
  }

 private:
  std::vector<ccs::Outcome> flyAll(std::int64_t count, const ccs::Job& job,
                                   const std::function<ccs::Shot(std::int64_t)>& shotAt) const {
    std::vector<ccs::Outcome> outcomes(count);
    std::atomic<std::int64_t> unclaimed{0};
    const auto usefulThreads = std::clamp<std::int64_t>(count / (4 * claimSize), 1, job.threads);
    runOnThreads(static_cast<int>(usefulThreads), [&](int /*thread*/) {
      [[maybe_unused]] const FlushDenormals flush;
      std::int64_t next = 0;
      std::int64_t end = 0;
      const TakeShot take = [&](ccs::Shot& shot) -> std::int64_t {
        if (next == end) {
          next = std::min(unclaimed.fetch_add(claimSize), count);
          end = std::min(next + claimSize, count);
          job.control.advance(end - next);
          if (next == end) return -1;
        }
        shot = shotAt(next);
        return next++;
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
