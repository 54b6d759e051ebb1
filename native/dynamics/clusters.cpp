#include "dynamics/clusters.hpp"

#include <numeric>

namespace mobilis::dynamics {
namespace {

constexpr double mostImages = 25;
constexpr int binsPerCluster = 8;

Point lesser(const Point& a, const Point& b) { return {std::min(a.x, b.x), std::min(a.y, b.y), std::min(a.z, b.z)}; }
Point greater(const Point& a, const Point& b) { return {std::max(a.x, b.x), std::max(a.y, b.y), std::max(a.z, b.z)}; }

// Finds the slot of a cluster's image in a block, and makes it if need be.
class SlotFinder {
 public:
  explicit SlotFinder(std::vector<Slot>& slots) : slots(slots), heads(bucketCount, -1) { slots.clear(); }

  int operator()(const Slot& wanted) {
    int& head = heads[wanted.cluster % bucketCount];
    for (int k = head; k >= 0; k = next[k]) {
      const auto& [a, b, c] = slots[k].image;
      if (slots[k].cluster == wanted.cluster && a == wanted.image[0] && b == wanted.image[1] && c == wanted.image[2])
        return k;
    }
    next.push_back(head);
    slots.push_back(wanted);
    return head = static_cast<int>(slots.size()) - 1;
  }

 private:
  static constexpr unsigned bucketCount = 4096;
  std::vector<Slot>& slots;
  std::vector<int> heads, next;
};

}  // namespace

void Clusters::build(World& world, int laneCount, double listRange, const std::vector<char>& isListed) {
  lanes = laneCount;
  range = listRange;
  const std::int32_t* type = world.atoms.type();
  const auto isTaken = [&](int own) { return isListed[own - 1] != 0; };
  const bool takesAll = std::find(isListed.begin(), isListed.end(), 0) == isListed.end();
  listedCount = takesAll ? world.atoms.count : static_cast<int>(std::count_if(type, type + world.atoms.count, isTaken));
  chooseGrid(world);
  sortAtoms(world, isListed);
  sortBins(world);
  cutIntoBlocks(listedCount);
  places.assign(world.atoms.count, -1);
  const double* x = world.atoms.x();
  world.forEachTask(static_cast<int>(blocks.size()), [&](int k) { fillClusters(blocks[k], x); });
  world.forEachTask(static_cast<int>(blocks.size()), [&](int k) { findNear(blocks[k], world.box); });
  listCopies();
  if (!world.hasTopology && !world.isOrderSettled) lineUpAtoms(world);
}

void Clusters::chooseGrid(World& world) {
  const Box& box = world.box;
  const int atomCount = world.atoms.count;
  const double* x = world.atoms.x();
  fractions.resize(atomCount);
  world.forEachChunk(atomCount, [&](int begin, int end) {
    for (int row = begin; row < end; row++) fractions[row] = box.fractional(Point::at(x, row));
  });
  double extents[3], spans[3], volume = 1;
  for (int k = 0; k < 3; k++) {
    Axis& axis = axes[k] = Axis{};
    axis.isPeriodic = box.isPeriodic(k) && k < world.dimension;
    axis.reach = range / box.width(k) + 1e-9;
    if (axis.isPeriodic && !(axis.reach < mostImages)) throw Failure("box", {});
    double end = 1;
    if (!axis.isPeriodic && atomCount > 0) {
      axis.start = end = fractions[0][k];
      for (const Point& s : fractions) axis.start = std::min(axis.start, s[k]), end = std::max(end, s[k]);
    }
    spans[k] = axis.isPeriodic ? 1 : std::max(end - axis.start, axis.reach);
    extents[k] = spans[k] * box.width(k);
    if (k < world.dimension) volume *= extents[k];
  }
  // Cubic clusters at the mean density, but not so wide that a droplet in a vacuum gets flat ones.
  const double atoms = std::max(listedCount, 1);
  double side = std::min(std::pow(volume * lanes / atoms, 1.0 / world.dimension), 2 * range);
  const auto cellsAlong = [&](int k) { return k < world.dimension ? std::max(1.0, std::round(extents[k] / side)) : 1; };
  while (cellsAlong(1) * cellsAlong(2) > atoms) side *= 1.3;
  for (int k = 1; k < 3; k++) axes[k].cells = static_cast<int>(cellsAlong(k));
  axes[0].cells =
      1 + static_cast<int>(atoms * std::min(lanes, binsPerCluster) / lanes / (cellsAlong(1) * cellsAlong(2)));
  for (int k = 0; k < 3; k++) axes[k].cellsPerUnit = axes[k].cells / spans[k];
}

void Clusters::sortAtoms(World& world, const std::vector<char>& isListed) {
  const int atomCount = world.atoms.count;
  bins.resize(atomCount);
  world.forEachChunk(atomCount, [&](int begin, int end) {
    for (int row = begin; row < end; row++) {
      const Point& s = fractions[row];
      bins[row] = axes[0].cell(s.x) + axes[0].cells * (axes[1].cell(s.y) + axes[1].cells * axes[2].cell(s.z));
    }
  });
  // The atoms that are left out go to a last bin, which is in no column.
  const int binCount = axes[0].cells * axes[1].cells * axes[2].cells;
  const std::int32_t* type = world.atoms.type();
  for (int row = 0; row < atomCount && listedCount < atomCount; row++) {
    if (isListed[type[row] - 1] == 0) bins[row] = binCount;
  }
  binStarts.assign(binCount + 3, 0);
  for (const int bin : bins) binStarts[bin + 2]++;
  std::partial_sum(binStarts.begin(), binStarts.end(), binStarts.begin());
  sorted.resize(atomCount);
  for (int row = 0; row < atomCount; row++) sorted[binStarts[bins[row] + 1]++] = row;
}

// Ties go by id, so that the clusters do not depend on the order that the atoms came in.
void Clusters::sortBins(World& world) {
  const std::int32_t* id = world.atoms.id();
  const auto isBefore = [&](int a, int b) {
    return fractions[a].x != fractions[b].x ? fractions[a].x < fractions[b].x : id[a] < id[b];
  };
  world.forEachChunk(static_cast<int>(binStarts.size()) - 3, [&](int begin, int end) {
    for (int bin = begin; bin < end; bin++) {
      int *first = sorted.data() + binStarts[bin], *last = sorted.data() + binStarts[bin + 1];
      if (last - first > 2) {
        std::sort(first, last, isBefore);
      } else if (last - first == 2 && isBefore(first[1], first[0])) {
        std::swap(first[0], first[1]);
      }
    }
  });
}

// Each thread then finds the atoms of its blocks side by side in memory, and shares few cache lines with the others.
void Clusters::lineUpAtoms(World& world) {
  int next = 0;
  for (int cluster = 0; cluster < count(); cluster++) {
    int* members = &rows[static_cast<std::size_t>(cluster) * lanes];
    std::copy_n(members, sizes[cluster], &sorted[next]);
    for (int lane = 0; lane < lanes; lane++) members[lane] = next + (lane < sizes[cluster] ? lane : 0);
    next += sizes[cluster];
  }
  world.reorder(sorted);
}

// A block is a square tile of columns, or a piece of one. Large blocks have fewer copies; small ones share out better.
void Clusters::cutIntoBlocks(int atomCount) {
  const int ny = axes[1].cells, nz = axes[2].cells;
  const double wanted = std::clamp(atomCount / 16.0, 256.0, 4096.0),
               columnsWanted = wanted * ny * nz / std::max(atomCount, 1);
  const auto tilesAlong = [](int cells, double width) {
    return static_cast<int>(std::clamp(std::round(cells / width), 1.0, 1.0 * cells));
  };
  const int tilesZ = tilesAlong(nz, std::sqrt(columnsWanted)), tilesY = tilesAlong(ny, columnsWanted * tilesZ / nz);
  const auto edge = [](std::int64_t tile, int cells, int tiles) { return static_cast<int>(tile * cells / tiles); };
  firstClusters.resize(static_cast<std::size_t>(ny) * nz);
  sizes.clear();
  columns.clear();
  std::size_t blockCount = 0;
  for (int tile = 0; tile < tilesY * tilesZ; tile++) {
    const int first = count();
    for (int z = edge(tile / tilesY, nz, tilesZ); z < edge(tile / tilesY + 1, nz, tilesZ); z++) {
      for (int y = edge(tile % tilesY, ny, tilesY); y < edge(tile % tilesY + 1, ny, tilesY); y++) {
        const int column = y + ny * z;
        firstClusters[column] = count();
        for (int left = binStarts[(column + 1) * axes[0].cells] - binStarts[column * axes[0].cells]; left > 0;
             left -= lanes) {
          sizes.push_back(std::min(left, lanes));
          columns.push_back(column);
        }
      }
    }
    const int held = count() - first,
              pieces = held == 0 ? 0 : std::max(1, static_cast<int>(1.0 * held * lanes / wanted));
    for (int piece = 0; piece < pieces; piece++, blockCount++) {
      if (blocks.size() == blockCount) blocks.emplace_back();
      blocks[blockCount].firstCluster = first + edge(piece, held, pieces);
      blocks[blockCount].clusterCount = edge(piece + 1, held, pieces) - edge(piece, held, pieces);
    }
  }
  blocks.resize(blockCount);
  rows.resize(sizes.size() * lanes);
  bounds.resize(sizes.size());
}

void Clusters::fillClusters(const Block& block, const double* x) {
  for (int cluster = block.firstCluster; cluster < block.firstCluster + block.clusterCount; cluster++) {
    const int column = columns[cluster];
    const int* members = &sorted[binStarts[column * axes[0].cells] + (cluster - firstClusters[column]) * lanes];
    Point lo = Point::at(x, members[0]), hi = lo, lowest = fractions[members[0]], highest = lowest;
    for (int lane = 0; lane < lanes; lane++) {
      const int row = rows[cluster * lanes + lane] = members[lane < sizes[cluster] ? lane : 0];
      if (lane < sizes[cluster]) places[row] = cluster * lanes + lane;
      lo = lesser(lo, Point::at(x, row));
      hi = greater(hi, Point::at(x, row));
      lowest = lesser(lowest, fractions[row]);
      highest = greater(highest, fractions[row]);
    }
    bounds[cluster] = {(lo + hi) * 0.5, (hi - lo) * 0.5, lowest, highest};
  }
}

// Half of the shell around each cluster: later columns, and what comes later in its own.
void Clusters::findNear(Block& block, const Box& box) const {
  const Axis &alongX = axes[0], &alongY = axes[1], &alongZ = axes[2];
  SlotFinder slotOf(block.slots);
  for (int k = 0; k < block.clusterCount; k++) slotOf({block.firstCluster + k, {0, 0, 0}});
  block.near.clear();
  block.nearStarts.assign(1, 0);
  for (int own = block.firstCluster; own < block.firstCluster + block.clusterCount; own++) {
    const Bounds& home = bounds[own];
    const int homeY = columns[own] % alongY.cells, homeZ = columns[own] / alongY.cells;
    const int firstX = alongX.cellNear(home.lowest.x - alongX.reach),
              lastX = alongX.cellNear(home.highest.x + alongX.reach);
    const int firstY = alongY.cellNear(home.lowest.y - alongY.reach),
              lastY = alongY.cellNear(home.highest.y + alongY.reach);
    const int lastZ = alongZ.cellNear(home.highest.z + alongZ.reach), firstImage = alongX.imageOf(firstX),
              lastImage = alongX.imageOf(lastX);
    const auto searchColumn = [&](int column, int a, int b, int c, int leastCluster) {
      const int* starts = &binStarts[column * alongX.cells];
      const int begin = starts[std::max(firstX - a * alongX.cells, 0)] - starts[0];
      const int end = starts[std::min(lastX - a * alongX.cells + 1, alongX.cells)] - starts[0];
      const Point centre = home.centre - box.translation(a, b, c);
      const int base = firstClusters[column], shift = __builtin_ctz(lanes);
      for (int other = std::max(base + (begin >> shift), leastCluster);
           end > begin && other <= base + ((end - 1) >> shift); other++) {
        const Point apart = bounds[other].centre - centre;
        const Point gap = greater(greater(apart, -apart) - home.half - bounds[other].half, {});
        if (dot(gap, gap) <= range * range) block.near.push_back(slotOf({other, {a, b, c}}));
      }
    };
    block.near.push_back(own - block.firstCluster);
    for (int z = homeZ; z <= lastZ; z++) {
      for (int y = z == homeZ ? homeY : firstY, c = alongZ.imageOf(z); y <= lastY; y++) {
        const int b = alongY.imageOf(y), column = y - b * alongY.cells + alongY.cells * (z - c * alongZ.cells);
        const bool isHome = z == homeZ && y == homeY;
        for (int a = isHome ? 0 : firstImage; a <= lastImage; a++)
          searchColumn(column, a, b, c, isHome && a == 0 ? own + 1 : 0);
      }
    }
    block.nearStarts.push_back(static_cast<int>(block.near.size()));
  }
}

void Clusters::listCopies() {
  copyStarts.assign(count() + 2, 0);
  for (const Block& block : blocks) {
    for (const Slot& slot : block.slots) copyStarts[slot.cluster + 2]++;
  }
  std::partial_sum(copyStarts.begin(), copyStarts.end(), copyStarts.begin());
  copies.resize(copyStarts.back());
  for (int k = 0; k < static_cast<int>(blocks.size()); k++) {
    int index = 0;
    for (const Slot& slot : blocks[k].slots) copies[copyStarts[slot.cluster + 1]++] = {k, index++};
  }
}

}  // namespace mobilis::dynamics
