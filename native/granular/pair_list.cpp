#include "granular/pair_list.hpp"

#include <algorithm>
#include <limits>

namespace mobilis::granular {
namespace {

using dynamics::Point;
using dynamics::World;

constexpr int blockLength = World::chunkLength;

struct Bounds {
  static constexpr double far = std::numeric_limits<double>::max();
  Point lo{far, far, far}, hi{-far, -far, -far};

  void include(const Point& p) {
    lo = {std::min(lo.x, p.x), std::min(lo.y, p.y), std::min(lo.z, p.z)};
    hi = {std::max(hi.x, p.x), std::max(hi.y, p.y), std::max(hi.z, p.z)};
  }
  Bounds widened(double by) const { return {lo - Point{by, by, by}, hi + Point{by, by, by}}; }
  bool meets(const Point& otherLo, const Point& otherHi) const {
    return otherHi.x >= lo.x && otherLo.x <= hi.x && otherHi.y >= lo.y && otherLo.y <= hi.y && otherHi.z >= lo.z &&
           otherLo.z <= hi.z;
  }
};

// Cells no smaller than `least`, and at most 32 along an edge.
class Grid {
 public:
  Grid(const Bounds& bounds, double least) : lo(bounds.lo) {
    for (int axis = 0; axis < 3; axis++) {
      const double length = bounds.hi[axis] - lo[axis];
      counts[axis] = within(length / least, 1, 32);
      density[axis] = length > 0 ? counts[axis] / length : 0;
    }
  }

  int size() const { return counts[0] * counts[1] * counts[2]; }
  int along(int axis, const Point& p) const {
    return within((p[axis] - lo[axis]) * density[axis], 0, counts[axis] - 1);
  }
  int index(int x, int y, int z) const { return x + counts[0] * (y + counts[1] * z); }
  int cellOf(const Point& p) const { return index(along(0, p), along(1, p), along(2, p)); }

  std::array<int, 3> counts{};

 private:
  // Safe for NaN too.
  static int within(double value, int low, int high) {
    return value >= high ? high : value > low ? static_cast<int>(value) : low;
  }

  Point lo;
  std::array<double, 3> density{};
};

struct Sortable {
  Point position;
  int id, row;
};

struct Span {
  int begin, end;
};

Bounds boundsOf(const std::vector<Sortable>& points, Span span) {
  Bounds bounds;
  for (int k = span.begin; k < span.end; k++) bounds.include(points[k].position);
  return bounds;
}

int middleOf(Span span) { return span.begin + World::chunkCount(span.end - span.begin) / 2 * blockLength; }

void splitAlongLongestEdge(std::vector<Sortable>& points, Span span) {
  const Bounds bounds = boundsOf(points, span);
  const Point size = bounds.hi - bounds.lo;
  const auto axis = size.z >= std::max(size.x, size.y) ? &Point::z : size.y >= size.x ? &Point::y : &Point::x;
  std::nth_element(points.begin() + span.begin, points.begin() + middleOf(span), points.begin() + span.end,
                   [axis](const Sortable& a, const Sortable& b) {
                     return a.position.*axis != b.position.*axis ? a.position.*axis < b.position.*axis : a.id < b.id;
                   });
}

// Within a block, by cell and then by id, so that successive pairs use nearby records.
void orderBlock(const std::vector<Sortable>& points, Span span, std::vector<int>& order) {
  const Bounds bounds = boundsOf(points, span);
  const Grid grid(bounds, dynamics::norm(bounds.hi - bounds.lo) / 12);
  std::vector<std::uint64_t> keys;
  keys.reserve(blockLength);
  for (int k = span.begin; k < span.end; k++) {
    const std::uint64_t cell = grid.cellOf(points[k].position), id = static_cast<std::uint32_t>(points[k].id);
    keys.push_back(cell << 48U | id << 16U | static_cast<std::uint64_t>(k - span.begin));
  }
  std::sort(keys.begin(), keys.end());
  for (std::size_t k = 0; k < keys.size(); k++) order[span.begin + k] = points[span.begin + (keys[k] & 0xffffU)].row;
}

struct Extent {
  Bounds bounds;
  double largestRadius = 0;
};

// Lists the pairs of one block.
class BlockSearch {
 public:
  BlockSearch(World& world, const ListRule& rule, const std::vector<Extent>& extents, Block& block)
      : world(world),
        rule(rule),
        extents(extents),
        block(block),
        index(block.firstRow / blockLength),
        x(world.atoms.x()),
        radius(world.atoms.real("radius")) {}

  void run(const std::vector<std::array<int, 3>>& images) {
    for (int own = 0; own < block.ownCount; own++) addMember(block.firstRow + own, {});
    block.haloRuns.clear();
    for (int other = 0; other < static_cast<int>(extents.size()); other++) {
      // Of two blocks, the parity of their sum says which lists their pairs, so that all get a like share.
      if (other != index && (other > index) != ((other + index) % 2 == 1)) continue;
      for (const auto& image : images)
        if (other != index || image > std::array<int, 3>{}) borrow(other, image);
    }
    findPairs();
    keepUsedHalo();
    groupByModel();
  }

 private:
  struct Member {
    Point position;
    double reach;
    int row, slot;
  };

  double reachOf(double sphereRadius) const { return rule.radiusFactor * sphereRadius + rule.margin / 2; }

  void addMember(int row, const Point& shift) {
    members.push_back({Point::at(x, row) + shift, reachOf(radius[row]), row, static_cast<int>(members.size())});
    largestReach = std::max(largestReach, members.back().reach);
  }

  void borrow(int other, const std::array<int, 3>& image) {
    const Point shift = world.box.translation(image[0], image[1], image[2]);
    const Extent &mine = extents[index], &theirs = extents[other];
    const Bounds near = mine.bounds.widened(reachOf(mine.largestRadius) + reachOf(theirs.largestRadius));
    if (!near.meets(theirs.bounds.lo + shift, theirs.bounds.hi + shift)) return;
    const int begin = static_cast<int>(members.size());
    for (int row = other * blockLength; row < std::min((other + 1) * blockLength, world.atoms.count); row++) {
      const Point position = Point::at(x, row) + shift;
      if (near.meets(position, position)) addMember(row, shift);
    }
    block.haloRuns.push_back({other, image, begin, static_cast<int>(members.size())});
  }

  // Tests go into a word of bits, so that the loop has neither a branch nor a store.
  static int addPartners(const Member& me, const Member* others, int otherCount, int* partners, int count) {
    for (int start = 0; start < otherCount; start += 32) {
      std::uint32_t bits = 0;
      for (int k = 0; k < std::min(otherCount - start, 32); k++) {
        const Member& other = others[start + k];
        const Point d = me.position - other.position;
        const double range = me.reach + other.reach;
        bits |=
            (static_cast<std::uint32_t>(dot(d, d) <= range * range) & static_cast<std::uint32_t>(other.slot > me.slot))
            << k;
      }
      for (; bits != 0; bits &= bits - 1) partners[count++] = others[start + __builtin_ctz(bits)].slot;
    }
    return count;
  }

  void findPairs() {
    const Grid grid(extents[index].bounds.widened(2 * largestReach), 2 * largestReach);
    std::vector<int> starts(grid.size() + 2), cells(members.size()), partners(members.size() + 1);
    for (const Member& member : members) starts[(cells[member.slot] = grid.cellOf(member.position)) + 2]++;
    for (std::size_t cell = 1; cell < starts.size(); cell++) starts[cell] += starts[cell - 1];
    std::vector<Member> sorted(members.size());
    for (const Member& member : members) sorted[starts[cells[member.slot] + 1]++] = member;

    for (int own = 0; own < block.ownCount; own++) {
      const Member me = members[own];
      std::array<int, 3> from{}, to{};
      for (int axis = 0; axis < 3; axis++) {
        from[axis] = std::max(grid.along(axis, me.position) - 1, 0);
        to[axis] = std::min(grid.along(axis, me.position) + 1, grid.counts[axis] - 1);
      }
      int count = 0;
      for (int z = from[2]; z <= to[2]; z++) {
        for (int y = from[1]; y <= to[1]; y++) {
          const int begin = starts[grid.index(from[0], y, z)], end = starts[grid.index(to[0], y, z) + 1];
          count = addPartners(me, sorted.data() + begin, end - begin, partners.data(), count);
        }
      }
      // The order of the list then owes nothing to the size of the cells, which follows the radii.
      std::sort(partners.begin(), partners.begin() + count);
      for (int k = 0; k < count; k++) {
        const int row = members[partners[k]].row;
        if (row != me.row && (world.exclusions.empty() || !world.isExcluded(me.row, row)))
          found.push_back({own, partners[k]});
      }
    }
  }

  void keepUsedHalo() {
    std::vector<int> slots(members.size());
    for (const Pair& pair : found) slots[pair.second] = 1;
    block.halo.clear();
    for (HaloRun& run : block.haloRuns) {
      const int begin = static_cast<int>(block.halo.size());
      for (int slot = run.begin; slot < run.end; slot++) {
        if (slots[slot] == 0) continue;
        slots[slot] = block.ownCount + static_cast<int>(block.halo.size());
        block.halo.push_back(members[slot].row);
      }
      run.begin = begin;
      run.end = static_cast<int>(block.halo.size());
    }
    block.haloPlaces.resize(block.halo.size());
    block.haloMotions.resize(block.halo.size());
    for (Pair& pair : found)
      if (pair.second >= block.ownCount) pair.second = slots[pair.second];
  }

  void groupByModel() {
    const std::int32_t *id = world.atoms.id(), *type = world.atoms.type();
    std::vector<int> models(found.size()), next(rule.modelCount);
    for (std::size_t k = 0; k < found.size(); k++) {
      const int a = block.rowOf(found[k].first), b = block.rowOf(found[k].second);
      if (id[a] > id[b]) found[k] = {found[k].second, found[k].first};
      next[models[k] = rule.modelOfTypes[(type[a] - 1) * world.typeCount + type[b] - 1]]++;
    }
    block.segments.clear();
    int length = 0;
    for (int model = 0; model < rule.modelCount; model++) {
      const int count = next[model];
      if (count > 0) block.segments.push_back({model, length, length + count});
      next[model] = length;
      length += (count + pairsPerByte - 1) / pairsPerByte * pairsPerByte;
    }
    block.pairs.assign(length, {0, 0});
    block.touchFlags.assign(length / pairsPerByte, 0);
    for (std::size_t k = 0; k < found.size(); k++) block.pairs[next[models[k]]++] = found[k];
  }

  World& world;
  const ListRule& rule;
  const std::vector<Extent>& extents;
  Block& block;
  const int index;
  const double *x, *radius;
  std::vector<Member> members;
  std::vector<Pair> found;
  double largestReach = 0;
};

std::vector<std::array<int, 3>> imagesWithin(const World& world, double range) {
  constexpr double maxImages = 20;
  std::array<int, 3> reach{};
  for (int axis = 0; axis < world.dimension; axis++) {
    if (!world.box.isPeriodic(axis)) continue;
    const double images = std::ceil(range / world.box.width(axis));
    if (!(images >= 0 && images <= maxImages)) throw std::invalid_argument("the box is too thin for the spheres");
    reach[axis] = static_cast<int>(images);
  }
  std::vector<std::array<int, 3>> images;
  for (int a = -reach[0]; a <= reach[0]; a++)
    for (int b = -reach[1]; b <= reach[1]; b++)
      for (int c = -reach[2]; c <= reach[2]; c++) images.push_back({a, b, c});
  return images;
}

}  // namespace

std::vector<int> compactOrder(World& world) {
  const int count = world.atoms.count;
  const double* x = world.atoms.x();
  const std::int32_t* id = world.atoms.id();
  std::vector<Sortable> points(count);
  world.forEachChunk(count, [&](int begin, int end) {
    for (int row = begin; row < end; row++) {
      points[row] = {Point::at(x, row), id[row], row};
      // Sorting needs a strict order.
      if (std::isnan(dot(points[row].position, points[row].position))) points[row].position = {};
    }
  });
  for (std::vector<Span> spans{{0, count}}; !spans.empty();) {
    std::vector<Span> wide, halves;
    for (const Span span : spans) {
      if (span.end - span.begin <= blockLength) continue;
      wide.push_back(span);
      halves.push_back({span.begin, middleOf(span)});
      halves.push_back({middleOf(span), span.end});
    }
    world.forEachTask(static_cast<int>(wide.size()), [&](int k) { splitAlongLongestEdge(points, wide[k]); });
    spans = halves;
  }
  std::vector<int> order(count);
  world.forEachChunk(count, [&](int begin, int end) { orderBlock(points, {begin, end}, order); });
  return order;
}

void listPairs(World& world, const ListRule& rule, std::vector<Block>& blocks) {
  const int count = world.atoms.count;
  const double *x = world.atoms.x(), *radius = world.atoms.real("radius");
  blocks.resize(World::chunkCount(count));
  std::vector<Extent> extents(blocks.size());
  world.forEachChunk(count, [&](int begin, int end) {
    Block& block = blocks[begin / blockLength];
    block.firstRow = begin;
    block.ownCount = end - begin;
    block.borrowers.clear();
    Extent& extent = extents[begin / blockLength];
    for (int row = begin; row < end; row++) {
      extent.bounds.include(Point::at(x, row));
      extent.largestRadius = std::max(extent.largestRadius, radius[row]);
    }
  });
  double largestRadius = 0;
  for (const Extent& extent : extents) largestRadius = std::max(largestRadius, extent.largestRadius);
  const auto images = imagesWithin(world, 2 * rule.radiusFactor * largestRadius + rule.margin);
  const int blockCount = static_cast<int>(blocks.size());
  world.forEachTask(blockCount, [&](int k) { BlockSearch(world, rule, extents, blocks[k]).run(images); });
  for (int k = 0; k < blockCount; k++)
    for (int run = 0; run < static_cast<int>(blocks[k].haloRuns.size()); run++)
      blocks[blocks[k].haloRuns[run].block].borrowers.push_back({k, run});
}

}  // namespace mobilis::granular
