// An octree over the space around the ion. Each cell splits the atoms into near ones, which are summed exactly, and far
// ones, which its polynomials stand for; no atom is ever cut off. A child starts from its parent's polynomials and
// looks only at its parent's near atoms. Cells are built when a trajectory first enters them, and a cell depends on its
// place alone, so results do not depend on who built it or on whether it was kept.
#pragma once

#include <atomic>

#include "ccs/atom_blocks.hpp"
#include "ccs/far_field.hpp"
#include "simd/across_lanes.hpp"

namespace mobilis::MOBILIS_ISA {

template <PairLaw law, GasShape shape>
class CellTree {
 public:
  using Far = FarField<law, shape>;
  using Block = AtomBlock<law, shape>;

  // A cell of level n has a side of 2^n times the smallest. The root spans half a million Å.
  static constexpr int rootLevel = 18;
  static constexpr float smallestSide = 2;

  struct Members {
    std::uint32_t block, lanes;
  };

  struct Cell {
    Vec3<float> centre;
    // From the centre to the wall of the nearest far atom.
    float clearance = 0;
    bool isLeaf = false;
    // A leaf has its near atoms packed; any other cell names them among the ion's blocks.
    std::vector<Block> packed;
    std::shared_ptr<const std::vector<Members>> near;
    mutable std::array<std::atomic<const Cell*>, 8> children{};
    alignas(64) std::array<float, Far::size> far{};

    ~Cell() {
      for (const auto& child : children) delete child.load();
    }
  };

  CellTree(std::vector<Source<float>> atoms, const ccs::IonField& gas)
      : blocks((atoms.size() + floatLanes - 1) / floatLanes), bytesLeft(static_cast<std::int64_t>(gas.treeBytes)) {
    sortIntoBoxes(atoms.data(), atoms.size());
    std::vector<Members> all(blocks.size());
    float widest = 0;
    for (std::size_t i = 0; i < atoms.size(); i++) {
      blocks[i / floatLanes].set(static_cast<int>(i % floatLanes), atoms[i]);
      all[i / floatLanes].block = static_cast<std::uint32_t>(i / floatLanes);
      all[i / floatLanes].lanes |= 1U << (i % floatLanes);
      widest = std::max(widest, atoms[i].wall);
    }
    top.near = std::make_shared<const std::vector<Members>>(std::move(all));
    // The ends of a linear gas reach farther from the centre of a cell, and feel a field's curvature.
    padding = 0.6F * widest + gas.halfLength;
  }

  const Cell& root() const { return top; }

  // The child in `octant` (bit 0 for x) of a cell that is not a leaf. `level` is the child's.
  std::unique_ptr<Cell> build(const Cell& parent, int octant, int level) const {
    auto cell = std::make_unique<Cell>();
    const float half = 0.5F * smallestSide * static_cast<float>(1 << level);
    const Vec3<float> offset{(octant & 1) != 0 ? half : -half, (octant & 2) != 0 ? half : -half,
                             (octant & 4) != 0 ? half : -half};
    cell->centre = parent.centre + offset;
    cell->far = parent.far;
    Far::shift(cell->far.data(), offset);

    const float nearRadius = nearHalfSides * half + padding;
    Floats sums[Far::size]{};
    // The parent's far atoms lie at least this far out.
    Floats clearance = broadcast(nearRadius + 2 * half - 3);
    std::vector<Members> near;
    int nearCount = 0;
    bool hasFar = false;
    for (const Members& members : *parent.near) {
      const Source<Floats> atoms = blocks[members.block].unpack();
      const Points d = broadcast(cell->centre) - Points{atoms.x, atoms.y, atoms.z};
      const Floats squared = dot(d, d);
      const unsigned nearLanes = lanesBelow(squared, broadcast(nearRadius * nearRadius)) & members.lanes;
      if (nearLanes != 0) near.push_back({members.block, nearLanes});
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
      store(&cell->far[first], load<Floats>(&cell->far[first]) + added);
    }
    cell->clearance = clearance[0];
    for (int lane = 1; lane < floatLanes; lane++) cell->clearance = std::min(cell->clearance, clearance[lane]);

    cell->isLeaf = level == 0 || nearCount <= leafAtoms;
    if (cell->isLeaf) {
      pack(*cell, near, nearCount);
    } else {
      cell->near = hasFar ? std::make_shared<const std::vector<Members>>(near) : parent.near;
    }
    return cell;
  }

  // Hangs a new cell under a parent that is in the tree, if memory allows, and returns the cell that is then there.
  const Cell* keep(const Cell& parent, int octant, std::unique_ptr<Cell>& cell) const {
    if (bytesLeft.load(std::memory_order_relaxed) <= 0) return nullptr;
    const std::size_t listed = cell->near && cell->near != parent.near ? cell->near->size() : 0;
    bytesLeft -=
        static_cast<std::int64_t>(sizeof(Cell) + cell->packed.size() * sizeof(Block) + listed * sizeof(Members));
    const Cell* existing = nullptr;
    return parent.children[octant].compare_exchange_strong(existing, cell.get()) ? cell.release() : existing;
  }

 private:
  static constexpr int leafAtoms = 16;
  // Atoms are near within this many half sides of the centre, plus the padding.
  static constexpr float nearHalfSides = 4.5F;

  void pack(Cell& cell, const std::vector<Members>& near, int count) const {
    cell.packed.resize((count + floatLanes - 1) / floatLanes);
    int next = 0;
    for (const Members& members : near) {
      forEachLane(members.lanes, [&](int lane) {
        cell.packed[next / floatLanes].copyLane(next % floatLanes, blocks[members.block], lane);
        next++;
      });
    }
  }

  std::vector<Block> blocks;
  Cell top;
  float padding = 0;
  mutable std::atomic<std::int64_t> bytesLeft;
};

}  // namespace mobilis::MOBILIS_ISA
