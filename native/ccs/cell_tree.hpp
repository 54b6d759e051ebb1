// An octree over the space around the ion. Each cell splits the atoms into near ones, which are summed exactly, and far
// ones, which its polynomials stand for; no atom is ever cut off. A child starts from its parent's polynomials and
// looks only at its parent's near atoms. Cells are built when a trajectory first enters them, and a cell depends on its
// place alone, so results do not depend on who built it or on whether it was kept.
#pragma once

#include <atomic>

#include "ccs/atom_blocks.hpp"
#include "ccs/far_field.hpp"
#include "runtime/arena.hpp"
#include "simd/mask.hpp"
#include "simd/math.hpp"
#include "simd/shuffle.hpp"

namespace mobilis::MOBILIS_ISA {

template <PairLaw law, GasShape shape>
class CellTree {
 public:
  using Far = FarField<law, shape>;
  using Block = AtomBlock<law, shape>;

  // A cell of level n has a side of 2^n times the smallest. The root spans half a million Å.
  static constexpr int rootLevel = 18;
  static constexpr float smallestSide = 2;
  // The ion lies this many smallest cells from the root's corner. A third of the way is far from the faces of all the
  // large cells, so that trajectories seldom cross one.
  static constexpr int ionPlace = (1 << rootLevel) / 3;

  // Some lanes of one of the ion's blocks.
  struct Members {
    std::uint32_t block, lanes;
  };

  template <class T>
  struct Span {
    const T* first = nullptr;
    std::size_t count = 0;

    const T* begin() const { return first; }
    const T* end() const { return first + count; }
  };

  struct alignas(Arena::alignment) Cell {
    Vec3<float> centre;
    // From the centre to the wall of the nearest far atom.
    float clearance = 0;
    bool isLeaf = false;
    // A leaf has its near atoms packed; any other cell names them among the ion's blocks.
    Span<Block> packed;
    Span<Members> near;
    mutable std::array<std::atomic<const Cell*>, 8> children{};
    std::array<float, Far::size> far{};
  };

  // A cell with lists of its own, before it is kept or in place of that.
  struct Draft {
    Cell cell;
    std::vector<Block> packed;
    std::vector<Members> near;
  };

  CellTree(std::vector<Source<float>> atoms, const ccs::IonField& gas)
      : blocks((atoms.size() + floatLanes - 1) / floatLanes), budget(gas.treeBytes) {
    sortIntoBoxes(atoms.data(), atoms.size());
    top.near.resize(blocks.size());
    float widest = 0;
    for (std::size_t i = 0; i < atoms.size(); i++) {
      blocks[i / floatLanes].set(static_cast<int>(i % floatLanes), atoms[i]);
      top.near[i / floatLanes].block = static_cast<std::uint32_t>(i / floatLanes);
      top.near[i / floatLanes].lanes |= 1U << (i % floatLanes);
      widest = std::max(widest, atoms[i].wall);
    }
    constexpr float middle = smallestSide * ((1 << (rootLevel - 1)) - ionPlace);
    top.cell.centre = {middle, middle, middle};
    top.cell.near = {top.near.data(), top.near.size()};
    // The ends of a linear gas reach farther from the centre of a cell.
    padding = 0.6F * widest + gas.halfLength;
  }

  const Cell& root() const { return top.cell; }

  // The child in `octant` (bit 0 for x) of a cell that is not a leaf. `level` is the child's.
  void build(Draft& draft, const Cell& parent, int octant, int level) const {
    Cell& cell = draft.cell;
    const float half = 0.5F * smallestSide * static_cast<float>(1 << level);
    const Vec3<float> offset{(octant & 1) != 0 ? half : -half, (octant & 2) != 0 ? half : -half,
                             (octant & 4) != 0 ? half : -half};
    cell.centre = parent.centre + offset;
    cell.far = parent.far;
    Far::shift(cell.far.data(), offset);

    const float nearRadius = nearHalfSides * half + padding;
    const Points centre = broadcast(cell.centre);
    Floats sums[Far::size]{};
    // The parent's far atoms lie at least this far out.
    Floats clearance = broadcast(nearRadius + 2 * half - 3);
    draft.near.clear();
    int nearCount = 0;
    bool hasFar = false;
    for (const Members& members : parent.near) {
      const Source<Floats> atoms = blocks[members.block].unpack();
      const Points d = centre - Points{atoms.x, atoms.y, atoms.z};
      const Floats squared = dot(d, d);
      const unsigned nearLanes = lanesBelow(squared, broadcast(nearRadius * nearRadius)) & members.lanes;
      if (nearLanes != 0) draft.near.push_back({members.block, nearLanes});
      nearCount += __builtin_popcount(nearLanes);
      if (nearLanes == members.lanes) continue;
      const Ints isFar = maskOfLanes(members.lanes & ~nearLanes);
      const Floats w = twiceInverseSqrt(squared);
      clearance = isFar ? min(clearance, 0.5F * squared * w - atoms.wall) : clearance;
      Far::addAtoms(sums, atoms, d, w, isFar);
      hasFar = true;
    }
    for (int first = 0; first < Far::size; first += floatLanes) {
      const Floats added = reduceRows([&](int row) { return sums[first + row]; }, std::plus<>());
      store(&cell.far[first], load<Floats>(&cell.far[first]) + added);
    }
    cell.clearance = clearance[0];
    for (int lane = 1; lane < floatLanes; lane++) cell.clearance = std::min(cell.clearance, clearance[lane]);

    cell.isLeaf = level == 0 || nearCount <= leafAtoms;
    cell.packed = cell.isLeaf ? pack(draft, nearCount) : Span<Block>{};
    cell.near = cell.isLeaf ? Span<Members>{}
                : hasFar    ? Span<Members>{draft.near.data(), draft.near.size()}
                            : parent.near;
  }

  // Copies a new cell into the tree if memory allows, and returns the cell that is then there. Only the two smallest
  // sizes are ever refused: they are many, and quick to build again. Larger cells take long to build, and there are so
  // few that their memory grows only with the ion's. A kept cell's parent is always a kept one.
  const Cell* keep(const Cell& draft, const Cell& parent, int octant, int level) const {
    if (level < 2 && static_cast<double>(arena.bytesUsed()) >= (level == 0 ? 0.5 : 1) * budget) return nullptr;
    auto* cell =
        new (arena.allocate(sizeof(Cell))) Cell{draft.centre,
                                                draft.clearance,
                                                draft.isLeaf,
                                                copy(draft.packed),
                                                draft.near.first == parent.near.first ? draft.near : copy(draft.near),
                                                {},
                                                draft.far};
    const Cell* existing = nullptr;
    return parent.children[octant].compare_exchange_strong(existing, cell) ? cell : existing;
  }

 private:
  // With an atomic gas a near atom costs little beside the building of a cell, and there is no quadrupole to resolve.
  static constexpr int leafAtoms = shape == GasShape::atom ? 48 : 16;
  // Atoms are near within this many half sides of the centre, plus the padding.
  static constexpr float nearHalfSides = shape == GasShape::atom ? 3.8F : 4.5F;

  Span<Block> pack(Draft& draft, int count) const {
    draft.packed.assign((count + floatLanes - 1) / floatLanes, Block());
    int next = 0;
    for (const Members& members : draft.near) {
      forEachLane(members.lanes, [&](int lane) {
        draft.packed[next / floatLanes].copyLane(next % floatLanes, blocks[members.block], lane);
        next++;
      });
    }
    return {draft.packed.data(), draft.packed.size()};
  }

  template <class T>
  Span<T> copy(const Span<T>& items) const {
    if (items.count == 0) return {};
    auto* first = static_cast<T*>(arena.allocate(items.count * sizeof(T)));
    std::uninitialized_copy(items.begin(), items.end(), first);
    return {first, items.count};
  }

  std::vector<Block> blocks;
  Draft top;
  float padding = 0;
  double budget;
  mutable Arena arena;
};

}  // namespace mobilis::MOBILIS_ISA
