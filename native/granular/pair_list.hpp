// The neighbour list of spheres. They are sorted into compact blocks of a fixed size; each pair belongs to one block,
// which sees the spheres of other blocks and periodic images as its halo. Blocks do not depend on the number of
// threads, and so neither does the order of any sum.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "dynamics/world.hpp"

namespace mobilis::granular {

constexpr int pairsPerByte = 8;

// Slots of a block: its own spheres, then its halo. The first sphere has the lower id.
struct Pair {
  std::int32_t first, second;
};

// The pairs of one model. It begins on a multiple of pairsPerByte.
struct Segment {
  int model, begin, end;
};

// A stretch of the halo that comes from one image of one block.
struct HaloRun {
  int block;
  std::array<int, 3> image;
  int begin, end;
};

// A sphere as the contact loops read it, four numbers at a time. A frozen one has an inverse mass of the opposite sign.
struct alignas(32) Place {
  double x, y, z, radius;
};

struct alignas(64) Motion {
  double vx, vy, vz, inverseMass, wx, wy, wz, temperature;
};

struct Block {
  int firstRow = 0, ownCount = 0;
  // Rows.
  std::vector<int> halo;
  std::vector<HaloRun> haloRuns;
  std::vector<Pair> pairs;
  std::vector<Segment> segments;
  // A bit for each pair. Only the histories of pairs that touch mean anything.
  std::vector<std::uint8_t> touchFlags;
  std::vector<double> histories;

  // The runs in which other blocks hold this one's spheres: a block, and a run of its halo.
  std::vector<std::array<int, 2>> borrowers;
  // The blocks that own the halo's spheres write these, and read the sums. Reaching into another core's columns
  // would draw far more cache lines across than are needed.
  std::vector<Place> haloPlaces;
  std::vector<Motion> haloMotions;
  std::vector<double> haloSums;
  dynamics::Virial virial{};

  int rowOf(int slot) const { return slot < ownCount ? firstRow + slot : halo[slot - ownCount]; }

  // Calls visit(index of the pair, model) for each pair that touches.
  template <class Visit>
  void forEachTouching(Visit&& visit) const {
    for (const Segment& segment : segments)
      for (int start = segment.begin; start < segment.end; start += pairsPerByte)
        for (unsigned bits = touchFlags[start / pairsPerByte]; bits != 0; bits &= bits - 1)
          visit(start + __builtin_ctz(bits), segment.model);
  }
};

struct ListRule {
  // Two spheres are listed if they are within radiusFactor (R₁ + R₂) + margin.
  double radiusFactor, margin;
  // By (type − 1) × typeCount + (type − 1).
  const std::vector<int>& modelOfTypes;
  int modelCount;
};

// An order of rows in which each chunk of the world is compact. It depends on positions and ids alone.
std::vector<int> compactOrder(dynamics::World& world);

// Fills all but the histories, with no pair marked as touching. The rows should be in compact order.
void listPairs(dynamics::World& world, const ListRule& rule, std::vector<Block>& blocks);

}  // namespace mobilis::granular
