// Σ W n_j n_k over samples, where a sample fills few of the bins.
//
// Bins get slots in the order of how often they are filled, and only the lower triangle is kept. A row is then a
// sparse list of samples times a dense tile of the counts before it, and the long rows are those seldom filled.
#pragma once

#include <algorithm>
#include <atomic>
#include <vector>

#include "runtime/thread_team.hpp"
#include "simd/lanes.hpp"

namespace mobilis::MOBILIS_ISA {

// The counts of up to `capacity` samples, listed bin by bin.
struct SampleGroup {
  static constexpr int capacity = 64;
  struct Entry {
    double weightedCount;
    std::int32_t sample, count;
  };

  std::vector<Entry> entries;
  // By bin, and one more.
  std::vector<std::int32_t> starts;
  // Σ W n of each bin.
  std::vector<double> counts;
};

class SecondMoments {
 public:
  // `bins` gives the bin of each slot. Slots may be added from call to call.
  void add(const SampleGroup* groups, std::size_t groupCount, const std::vector<std::int32_t>& bins, ThreadTeam& team) {
    const int slots = bins.size();
    std::vector<std::pair<int, int>> tasks;
    for (int band = 0; band * bandRows < slots; band++) {
      for (int panel = 0; panel * panelColumns < std::min(slots, (band + 1) * bandRows); panel++)
        tasks.emplace_back(band, panel);
    }
    blocks.resize(tasks.size());
    std::atomic<std::size_t> next{0};
    team.run([&](int) {
      for (std::size_t task = next++; task < tasks.size(); task = next++) {
        blocks[task].resize(bandRows);
        const auto [band, panel] = tasks[task];
        for (std::size_t group = 0; group < groupCount; group++)
          addToBlock(groups[group], bins, band, panel, blocks[task].data());
      }
    });
  }

  // For column ≤ row.
  double at(int row, int column) const {
    const int band = row / bandRows, block = band * (band + 1) / 2 * (bandRows / panelColumns) + column / panelColumns;
    return blocks[block][row % bandRows].part[column % panelColumns / doubleLanes][column % doubleLanes];
  }

  void clear() { blocks.clear(); }

 private:
  static constexpr int panelPacks = 8, panelColumns = panelPacks * doubleLanes, bandRows = 256;
  struct PanelRow {
    Doubles part[panelPacks];
  };

  __attribute__((noinline)) static void addToBlock(const SampleGroup& group, const std::vector<std::int32_t>& bins,
                                                   int band, int panel, PanelRow* block) {
    const int slots = bins.size(), firstColumn = panel * panelColumns;
    const auto entriesOf = [&](int slot) {
      return std::pair(group.entries.data() + group.starts[bins[slot]],
                       group.entries.data() + group.starts[bins[slot] + 1]);
    };
    alignas(Doubles) double tile[SampleGroup::capacity][panelColumns] = {};
    for (int slot = firstColumn; slot < std::min(slots, firstColumn + panelColumns); slot++) {
      for (auto [entry, end] = entriesOf(slot); entry < end; entry++)
        tile[entry->sample][slot - firstColumn] = entry->count;
    }
    for (int slot = std::max(band * bandRows, firstColumn); slot < std::min(slots, (band + 1) * bandRows); slot++) {
      auto [entry, end] = entriesOf(slot);
      if (entry == end) continue;
      Doubles sums[panelPacks];
      Doubles* const row = block[slot % bandRows].part;
      for (int p = 0; p < panelPacks; p++) sums[p] = row[p];
      for (; entry < end; entry++) {
        const double* counts = tile[entry->sample];
        for (int p = 0; p < panelPacks; p++) sums[p] += entry->weightedCount * load<Doubles>(counts + p * doubleLanes);
      }
      for (int p = 0; p < panelPacks; p++) row[p] = sums[p];
    }
  }

  // Band by band, and within a band from the left.
  std::vector<std::vector<PanelRow>> blocks;
};

}  // namespace mobilis::MOBILIS_ISA
