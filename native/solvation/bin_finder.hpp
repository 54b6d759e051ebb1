#pragma once

#include <cstdint>
#include <cstring>
#include <vector>

namespace mobilis::solvation {

// Finds the bin j with edge[j] < u ≤ edge[j + 1] for any rising edges. The leading bits of u as a float index a table
// of first guesses, which are seldom more than a bin short. What lies outside goes to the first or the last bin.
class BinFinder {
 public:
  explicit BinFinder(const std::vector<double>& leftEdges);

  int find(double u) const {
    const auto rounded = static_cast<float>(u);
    std::uint32_t bits = 0;
    std::memcpy(&bits, &rounded, sizeof bits);
    int bin = guesses[bits >> droppedBits];
    bin += static_cast<int>(u > rightEdges[bin]);
    while (u > rightEdges[bin]) bin++;
    return bin;
  }

 private:
  static constexpr int droppedBits = 15;
  std::vector<double> rightEdges;
  std::vector<std::uint16_t> guesses;
};

}  // namespace mobilis::solvation
