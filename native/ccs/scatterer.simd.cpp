#include <atomic>

#include "ccs/aim.hpp"
#include "ccs/direct_sum.hpp"
#include "ccs/flight.hpp"
#include "runtime/threads.hpp"

namespace mobilis::MOBILIS_ISA {
namespace {

// Shots that a thread claims at a time: enough that threads seldom meet at the counter.
constexpr std::int64_t claimSize = 16;

template <class Source>
class ScattererFor final : public ccs::Scatterer {
 public:
  explicit ScattererFor(ccs::IonField field) : source(std::move(field)) {}

  std::vector<ccs::FieldValue> probe(const std::vector<std::array<float, 3>>& points) const override {
    [[maybe_unused]] const FlushDenormals flush;
    Probe<Source::shape> probe;
    const float arm = source.field().halfLength;
    for (int axis = 0; axis < axisCount<Source::shape>; axis++) {
      probe.arms[axis] = broadcast(Vec3<float>{axis == 0 ? arm : 0, axis == 1 ? arm : 0, axis == 2 ? arm : 0});
    }
    std::vector<ccs::FieldValue> values;
    for (std::size_t first = 0; first < points.size(); first += floatLanes) {
      const int count = static_cast<int>(std::min<std::size_t>(floatLanes, points.size() - first));
      for (int lane = 0; lane < count; lane++) {
        const auto& point = points[first + lane];
        setLane(probe.position, lane, {point[0], point[1], point[2]});
      }
      const Force here = source.forceAt(probe, (1U << count) - 1);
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
      Flight<Source>(source, job, outcomes.data()).run([&](ccs::Shot& shot) -> std::int64_t {
        if (next == end) {
          next = std::min(unclaimed.fetch_add(claimSize), count);
          end = std::min(next + claimSize, count);
          job.control.advance(end - next);
          if (next == end) return -1;
        }
        shot = shotAt(next);
        return next++;
      });
    });
    return outcomes;
  }

  Source source;
};

template <PairLaw law>
std::shared_ptr<ccs::Scatterer> makeForLaw(ccs::IonField field) {
  if (field.shape == GasShape::atom) {
    return std::make_shared<ScattererFor<DirectSum<law, GasShape::atom>>>(std::move(field));
  }
  return std::make_shared<ScattererFor<DirectSum<law, GasShape::threeAxis>>>(std::move(field));
}

}  // namespace

std::shared_ptr<ccs::Scatterer> makeScatterer(ccs::IonField field) {
  return field.law == PairLaw::exp6 ? makeForLaw<PairLaw::exp6>(std::move(field))
                                    : makeForLaw<PairLaw::lennardJones>(std::move(field));
}

}  // namespace mobilis::MOBILIS_ISA
