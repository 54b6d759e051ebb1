// Atoms packed one to a lane.
#pragma once

#include <algorithm>

#include "ccs/potential.hpp"

namespace mobilis::MOBILIS_ISA {

// Only the columns of a Source that this potential reads, since cells hold many of these.
template <PairLaw law, GasShape shape>
class AtomBlock {
 public:
  // Empty lanes hold an atom that does nothing, far from everything. Any farther, and the powers of its inverse
  // distance would be denormal numbers, which WebAssembly cannot flush to zero.
  AtomBlock() {
    const Site<float> nothing{isExp6 ? -126.0F : 0.0F, 0, 0, 0};
    Source<float> idle{1e6F, 1e6F, 1e6F, 0, 0, 0, nothing, nothing};
    visit(idle, [&](int column, float value) { columns[column] = broadcast(value); });
  }

  void set(int lane, Source<float> atom) {
    visit(atom, [&](int column, float value) { columns[column][lane] = value; });
  }

  void copyLane(int lane, const AtomBlock& from, int fromLane) {
    for (int column = 0; column < columnCount; column++) columns[column][lane] = from.columns[column][fromLane];
  }

  MOBILIS_INLINE Source<Floats> unpack() const {
    Source<Floats> atoms{};
    visit(atoms, [&](int column, Floats& value) { value = columns[column]; });
    return atoms;
  }

 private:
  static constexpr bool isExp6 = law == PairLaw::exp6;
  static constexpr int columnCount =
      5 + isExp6 + (hasCentreSite<shape> ? 2 + isExp6 : 0) + (shape != GasShape::atom ? 3 + isExp6 : 0);

  template <class Real, class Visit>
  static MOBILIS_INLINE void visit(Source<Real>& atom, const Visit& each) {
    int column = 0;
    const auto next = [&](auto&... values) { (each(column++, values), ...); };
    next(atom.x, atom.y, atom.z, atom.charge, atom.wall);
    if constexpr (isExp6) next(atom.core);
    if constexpr (hasCentreSite<shape>) next(atom.centre.repulsion, atom.centre.dispersion);
    if constexpr (hasCentreSite<shape> && isExp6) next(atom.centre.steepness);
    if constexpr (shape != GasShape::atom) next(atom.end.repulsion, atom.end.dispersion, atom.end.coulomb);
    if constexpr (shape != GasShape::atom && isExp6) next(atom.end.steepness);
  }

  Floats columns[columnCount];
};

// Orders atoms so that each run of floatLanes fills a compact box, by halving the longest side again and again.
inline void sortIntoBoxes(Source<float>* atoms, std::size_t count) {
  if (count <= floatLanes) return;
  float Source<float>::*longest = &Source<float>::x;
  float longestSide = 0;
  for (const auto axis : {&Source<float>::x, &Source<float>::y, &Source<float>::z}) {
    float low = atoms->*axis;
    float high = low;
    for (std::size_t i = 1; i < count; i++) {
      low = std::min(low, atoms[i].*axis);
      high = std::max(high, atoms[i].*axis);
    }
    if (high - low > longestSide) longest = axis;
    longestSide = std::max(longestSide, high - low);
  }
  const std::size_t half = (count / 2 + floatLanes - 1) / floatLanes * floatLanes;
  std::nth_element(atoms, atoms + half, atoms + count,
                   [&](const auto& a, const auto& b) { return a.*longest < b.*longest; });
  sortIntoBoxes(atoms, half);
  sortIntoBoxes(atoms + half, count - half);
}

}  // namespace mobilis::MOBILIS_ISA
