// Atoms sorted into compact clusters of one vector each, and clusters into blocks that threads work on alone.
//
// A block has a slot for each periodic image of a cluster that its atoms can reach, its own clusters first. It keeps
// positions and forces by slot, so a pair kernel meets neither the boundary nor another thread. The blocks depend on
// the positions only, and so the sums do not depend on the number of threads.
#pragma once

#include "dynamics/world.hpp"

namespace mobilis::dynamics {

struct Slot {
  int cluster;
  std::array<int, 3> image;
};

struct Block {
  int firstCluster = 0, clusterCount = 0;
  std::vector<Slot> slots;
  // The slots near each of its own clusters, that cluster first. Each pair of clusters is in one such row only.
  std::vector<int> nearStarts, near;
};

class Clusters {
 public:
  // Without bonds, it also puts the atoms of the world in the order of the clusters.
  // `isListed` says for each type, from 0, whether its atoms are taken; if it is empty, all are.
  void build(World& world, int lanes, double range, const std::vector<char>& isListed = {});

  int count() const { return static_cast<int>(sizes.size()); }

  // `lanes` rows for each cluster; spare lanes repeat its first atom.
  std::vector<int> rows;
  std::vector<int> sizes;
  // For each atom of a world with bonds, its index in `rows`, or −1.
  std::vector<int> places;
  std::vector<Block> blocks;
  // For each cluster, the block and the slot of every copy of it.
  std::vector<int> copyStarts;
  std::vector<std::array<int, 2>> copies;

 private:
  // Cells along one edge, in fractional coordinates.
  struct Axis {
    int cells = 1;
    bool isPeriodic = false;
    double start = 0, cellsPerUnit = 0, reach = 0;

    int unwrappedCell(double s) const {
      return static_cast<int>(std::floor(std::clamp((s - start) * cellsPerUnit, -1e9, 1e9)));
    }
    int cell(double s) const { return std::clamp(unwrappedCell(s), 0, cells - 1); }
    int cellNear(double s) const { return isPeriodic ? unwrappedCell(s) : cell(s); }
    int imageOf(int cell) const { return cell >= 0 ? cell / cells : -((cells - 1 - cell) / cells); }
  };
  struct Bounds {
    Point centre, half, lowest, highest;
  };

  void chooseGrid(World& world);
  void sortAtoms(World& world, const std::vector<char>& isListed);
  void cutIntoBlocks(int atomCount);
  void sortBins(World& world);
  void fillClusters(const Block& block, const double* x);
  void findNear(Block& block, const Box& box) const;
  void listCopies();
  void lineUpAtoms(World& world);

  int lanes = 1, listedCount = 0;
  double range = 0;
  // Columns run along the first edge, which is cut into fine bins.
  std::array<Axis, 3> axes;
  std::vector<Point> fractions;
  std::vector<int> bins, binStarts, sorted, firstClusters, columns;
  std::vector<Bounds> bounds;
};

}  // namespace mobilis::dynamics
