// Contacts between spheres. It mirrors src/dynamics/granular/pair-kernel.ts.
#include <utility>

#include "dynamics/kernel.hpp"
#include "granular/contact_loops.hpp"
#include "granular/mdr.hpp"
#include "granular/rows.hpp"

namespace mobilis::granular {
namespace {

using dynamics::Point;
using dynamics::Values;
using dynamics::World;

// The contacts of a list, while there is no list: between two builds, or from one kernel to the next.
struct Contacts {
  struct Entry {
    // Rows.
    int first, second, model;
  };
  std::vector<Entry> entries;
  std::vector<double> histories;
};

class PairKernel : public dynamics::Kernel {
 public:
  PairKernel(const Values& settings, const Values& state, World& world)
      : models(readModels(settings)),
        modelOfTypes(settings.indices("modelOfTypes", 1, static_cast<int>(models.size()))),
        frozenBits(settings.integer("frozenBits", INT32_MIN, INT32_MAX)),
        neckLength(settings.number("neckLength")),
        growthAllowance(settings.number("growthAllowance")),
        rowCount(world.atoms.count) {
    settings.exactly("modelOfTypes", static_cast<std::size_t>(world.typeCount) * world.typeCount);
    for (const ContactModel& model : models) {
      historyWidth = std::max(historyWidth, model.historyLength);
      conducts = conducts || model.conducts();
    }
    if (state.has("first")) restore(state, world);
  }

  bool needsRebuild(World& world) override {
    const double* radius = world.atoms.real("radius");
    for (std::size_t row = 0; row < listedRadii.size(); row++)
      if (radius[row] > listedRadii[row] * (1 + growthAllowance / 2)) return true;
    return false;
  }

  void reordered(World& world, const std::vector<int>& order) override {
    unlist(world);
    const std::vector<int> rows = newRows(order, rowCount);
    for (auto& entry : unlisted.entries) {
      if (entry.first == noRow) continue;
      entry = {rows[entry.second] == noRow ? noRow : rows[entry.first], rows[entry.second], entry.model};
    }
    rowCount = static_cast<int>(order.size());
  }

  void rebuild(World& world) override {
    unlist(world);
    world.reorder(compactOrder(world));
    const ListRule rule{1 + growthAllowance, world.skin + neckLength, modelOfTypes, static_cast<int>(models.size())};
    listPairs(world, rule, blocks);
    relist(world);
    const double* radius = world.atoms.real("radius");
    if (isMdr()) listedRadii.assign(radius, radius + rowCount);
  }

  void preForce(World& world) override {
    if (isMdr()) mdr::updateParticles(world, models[0].material);
  }

  void force(World& world) override {
    if (!isListed) throw std::logic_error("forces were asked for before the neighbour list");
    Spheres spheres(world, conducts);
    if (conducts && !world.isResuming)
      std::copy_n(spheres.temperature, rowCount, world.atoms.real("contactTemperature"));
    if (world.tally.wantsPerAtom) spheres.atomVirial = world.atomVirial(dynamics::pairSource);
    PairPass pass{spheres, models, steppingOf(world), historyWidth, frozenBits, world.tally.wantsVirial, true};
    world.forEachTask(blockCount(), [&](int k) { fillHalos(blocks[k], spheres, world); });
    if (isMdr() && pass.stepping.keepsHistory) {
      sweep(world, pass);
      mdr::pressPairs(world, mdrContacts(world), models[0].material);
      if (world.isOpening) mdr::publish(world);
    }
    pass.isSurvey = false;
    sweep(world, pass);
    world.forEachTask(blockCount(), [&](int k) { collectHalos(blocks[k], spheres); });
    if (pass.wantsVirial)
      for (const Block& block : blocks) world.tally.add(dynamics::pairSource, block.virial);
  }

  void finalIntegrate(World& world) override {
    if (isMdr()) mdr::publish(world);
  }

  Values save(World& world) override { return table(world, false); }

  Values query(World& world, const std::string& /*question*/) override { return table(world, true); }

 private:
  bool isMdr() const { return models[0].isMdr(); }
  int blockCount() const { return static_cast<int>(blocks.size()); }
  std::size_t offsetOf(std::size_t contact) const { return contact * historyWidth; }
  int modelOf(const std::int32_t* type, int a, int b, int typeCount) const {
    return modelOfTypes[(type[a] - 1) * typeCount + type[b] - 1];
  }

  void sweep(World& world, const PairPass& pass) {
    const auto resolve = MOBILIS_DISPATCH(world.instructionSet, resolvePairs);
    world.forEachTask(blockCount(), [&](int k) {
      blocks[k].haloSums.resize(blocks[k].halo.size() * pass.spheres.sumLength());
      resolve(blocks[k], pass);
    });
  }

  void fillHalos(const Block& block, const Spheres& spheres, const World& world) {
    for (const auto& [index, runIndex] : block.borrowers) {
      Block& other = blocks[index];
      const HaloRun& run = other.haloRuns[runIndex];
      const Point shift = world.box.translation(run.image[0], run.image[1], run.image[2]);
      for (int k = run.begin; k < run.end; k++)
        spheres.copyOut(other.halo[k], shift, frozenBits, other.haloPlaces[k], other.haloMotions[k]);
      if (world.flow.shiftedGroup == 0) continue;
      const Point slip = world.flow.across({1.0 * run.image[0], 1.0 * run.image[1], 1.0 * run.image[2]});
      for (int k = run.begin; k < run.end; k++) {
        Motion& motion = other.haloMotions[k];
        motion.vx += slip.x, motion.vy += slip.y, motion.vz += slip.z;
      }
    }
  }

  void collectHalos(const Block& block, const Spheres& spheres) const {
    for (const auto& [index, run] : block.borrowers) {
      const Block& other = blocks[index];
      for (int k = other.haloRuns[run].begin; k < other.haloRuns[run].end; k++)
        spheres.add(other.halo[k], &other.haloSums[k * spheres.sumLength()]);
    }
  }

  std::vector<mdr::PairContact> mdrContacts(World& world) {
    const double* x = world.atoms.x();
    std::vector<mdr::PairContact> contacts;
    for (Block& block : blocks) {
      block.forEachTouching([&](int pair, int) {
        const int a = block.rowOf(block.pairs[pair].first), b = block.rowOf(block.pairs[pair].second);
        auto* memory = reinterpret_cast<mdr::ContactMemory*>(&block.histories[offsetOf(pair)]);
        contacts.push_back({{a, b}, world.box.nearestImage(Point::at(x, a) - Point::at(x, b)), memory});
      });
    }
    return contacts;
  }

  // It reuses the storage: new pages would be faulted in by one thread while the others wait.
  void collectListed(World& world, Contacts& contacts) const {
    std::vector<std::size_t> starts(blocks.size() + 1);
    for (std::size_t k = 0; k < blocks.size(); k++) {
      starts[k + 1] = starts[k];
      for (const std::uint8_t bits : blocks[k].touchFlags) starts[k + 1] += __builtin_popcount(bits);
    }
    if (contacts.histories.size() < offsetOf(starts.back()))
      contacts.histories = std::vector<double>(offsetOf(starts.back() + starts.back() / 8));
    contacts.entries.resize(starts.back());
    world.forEachTask(blockCount(), [&](int k) {
      const Block& block = blocks[k];
      std::size_t next = starts[k];
      block.forEachTouching([&](int pair, int model) {
        std::copy_n(block.histories.data() + offsetOf(pair), historyWidth, contacts.histories.data() + offsetOf(next));
        contacts.entries[next++] = {block.rowOf(block.pairs[pair].first), block.rowOf(block.pairs[pair].second), model};
      });
    });
  }

  void unlist(World& world) {
    if (isListed) collectListed(world, unlisted);
    isListed = false;
    listedRadii.clear();
  }

  // Gives each contact its history back, in the new list.
  void relist(World& world) {
    std::vector<int> lastOfRow(rowCount, -1), previous(unlisted.entries.size());
    for (int k = 0; k < static_cast<int>(previous.size()); k++)
      if (unlisted.entries[k].first != noRow) previous[k] = std::exchange(lastOfRow[unlisted.entries[k].first], k);
    world.forEachTask(blockCount(), [&](int index) {
      Block& block = blocks[index];
      // Not `resize`, whose doubling would add up over a thousand blocks.
      if (block.histories.size() < offsetOf(block.pairs.size()))
        block.histories = std::vector<double>(offsetOf(block.pairs.size() + block.pairs.size() / 16));
      for (const Segment& segment : block.segments) {
        for (int pair = segment.begin; pair < segment.end; pair++) {
          const int second = block.rowOf(block.pairs[pair].second);
          int k = lastOfRow[block.rowOf(block.pairs[pair].first)];
          while (k >= 0 && unlisted.entries[k].second != second) k = previous[k];
          if (k < 0) continue;
          block.touchFlags[pair / pairsPerByte] |= 1U << (pair % pairsPerByte);
          std::copy_n(unlisted.histories.data() + offsetOf(k), historyWidth, block.histories.data() + offsetOf(pair));
        }
      }
    });
    isListed = true;
  }

  // A contact whose law now keeps another kind of history starts afresh.
  void restore(const Values& state, World& world) {
    const auto& firsts = state.rows("first");
    const std::size_t count = firsts.size(), width = state.integer("width", 0, 1 << 16);
    const auto &seconds = state.exactly("second", count), &signatures = state.exactly("signature", count);
    const auto& histories = state.exactly("histories", count * width);
    const RowsById rowOf(world);
    const std::int32_t* type = world.atoms.type();
    unlisted.histories.resize(offsetOf(count));
    for (std::size_t k = 0; k < count; k++) {
      const int a = rowOf(firsts[k]), b = rowOf(seconds[k]);
      if (a == noRow || b == noRow) continue;
      const int model = modelOf(type, a, b, world.typeCount);
      if (models[model].signature == signatures[k]) {
        std::copy_n(histories.data() + k * width, std::min<std::size_t>(width, historyWidth),
                    unlisted.histories.data() + offsetOf(unlisted.entries.size()));
      }
      unlisted.entries.push_back({a, b, model});
    }
  }

  // In order of the two ids. Necks, which do not overlap, are kept in a state but are no rows of output.
  Values table(World& world, bool overlapsOnly) const {
    Contacts listed;
    if (isListed) collectListed(world, listed);
    const Contacts& contacts = isListed ? listed : unlisted;
    const std::int32_t* id = world.atoms.id();
    const double *x = world.atoms.x(), *radius = world.atoms.real("radius");
    std::vector<std::pair<std::int64_t, int>> order;
    order.reserve(contacts.entries.size());
    for (int k = 0; k < static_cast<int>(contacts.entries.size()); k++) {
      const auto [a, b, model] = contacts.entries[k];
      if (a == noRow) continue;
      if (overlapsOnly && norm(world.box.nearestImage(Point::at(x, a) - Point::at(x, b))) >= radius[a] + radius[b])
        continue;
      order.emplace_back(id[a] * (std::int64_t{1} << 32) + id[b], k);
    }
    std::sort(order.begin(), order.end());
    Values values;
    values["width"] = {static_cast<double>(historyWidth)};
    auto &first = values["first"], &second = values["second"], &signature = values["signature"];
    auto& histories = values["histories"];
    histories.resize(offsetOf(order.size()));
    for (auto* column : {&first, &second, &signature}) column->resize(order.size());
    for (std::size_t row = 0; row < order.size(); row++) {
      const Contacts::Entry& entry = contacts.entries[order[row].second];
      first[row] = id[entry.first];
      second[row] = id[entry.second];
      signature[row] = models[entry.model].signature;
      std::copy_n(contacts.histories.data() + offsetOf(order[row].second), historyWidth,
                  histories.data() + offsetOf(row));
    }
    return values;
  }

  const std::vector<ContactModel> models;
  const std::vector<int> modelOfTypes;
  const int frozenBits;
  const double neckLength, growthAllowance;
  int rowCount, historyWidth = 0;
  bool conducts = false, isListed = false;
  std::vector<Block> blocks;
  Contacts unlisted;
  std::vector<double> listedRadii;
};

const dynamics::Registration registration{"granular/pair", dynamics::construct<PairKernel>};

}  // namespace
}  // namespace mobilis::granular
