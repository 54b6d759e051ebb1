// What the MDR law remembers: the records of src/granular/mdr/state.ts, field for field, where each is explained.
#pragma once

namespace mobilis::granular::mdr {

struct SideMemory {
  double overlap, originalOverlap, indentation, bulk, maxIndentation, hasYielded, areaOffset, plasticDepth, strain,
      weightedArea, adhesiveRadius;
};

struct ContactMemory {
  double force, dampingStiffness, area, maxOverlap, penalty;
  SideMemory sides[2];
  double padding;
};

constexpr int historyLength = sizeof(ContactMemory) / sizeof(double);
static_assert(historyLength % 4 == 0);

struct Sums {
  double meanAdvance, area, areaChange, capVolume, strain, growthNumerator, growthDenominator, stress[3];
};

struct Particle {
  double originalRadius, freeShare, elasticVolume, geometricVolume, lastArea, meanGrowth;
  Sums sums;
};

constexpr int particleLength = sizeof(Particle) / sizeof(double);

struct Material {
  double youngsModulus = 0, poissonRatio = 0, yieldStress = 0, surfaceEnergy = 0, bulkThreshold = 0;

  double planeStrainModulus() const { return youngsModulus / (1 - poissonRatio * poissonRatio); }
  double bulkModulus() const { return youngsModulus / (3 * (1 - 2 * poissonRatio)); }
};

}  // namespace mobilis::granular::mdr
