// Turns Sobol points into shots. src/ccs/aim.ts is the same in double precision, and explains the densities.
#pragma once

#include <algorithm>
#include <tuple>

#include "ccs/scattering.hpp"
#include "simd/vec3.hpp"

namespace mobilis::MOBILIS_ISA {

inline std::uint32_t reverseBits(std::uint32_t x) {
  x = ((x >> 1) & 0x55555555U) | ((x & 0x55555555U) << 1);
  x = ((x >> 2) & 0x33333333U) | ((x & 0x33333333U) << 2);
  return __builtin_bswap32(((x >> 4) & 0x0f0f0f0fU) | ((x & 0x0f0f0f0fU) << 4));
}

// An isotropic direction, and one at right angles to it, from three uniform numbers.
inline std::pair<Vec3<float>, Vec3<float>> perpendicularPair(double height, double longitude, double turn) {
  const auto cosPolar = static_cast<float>(2 * height - 1);
  const float sinPolar = std::sqrt(1 - cosPolar * cosPolar);
  const auto azimuth = static_cast<float>(2 * M_PI * longitude);
  const auto angle = static_cast<float>(2 * M_PI * turn);
  const Vec3<float> first{sinPolar * std::cos(azimuth), sinPolar * std::sin(azimuth), cosPolar};
  const Vec3<float> east{-std::sin(azimuth), std::cos(azimuth), 0};
  return {first, east * std::cos(angle) + cross(first, east) * std::sin(angle)};
}

class Aim {
 public:
  explicit Aim(const ccs::Beam& beam) : beam(beam), outline((beam.outline.size() + floatLanes - 1) / floatLanes) {
    for (std::size_t i = 0; i < outline.size() * floatLanes; i++) {
      const auto& sphere = beam.outline[std::min(i, beam.outline.size() - 1)];
      const int lane = static_cast<int>(i % floatLanes);
      setLane(outline[i / floatLanes].centre, lane, {sphere[0], sphere[1], sphere[2]});
      outline[i / floatLanes].radius[lane] = sphere[3];
    }
  }

  ccs::Shot shot(const ccs::Batch& batch, std::uint32_t offset) const {
    const auto uniform = [&](int dimension) { return sobol(batch.first + offset, dimension, batch.keys[dimension]); };

    const double energyDraw = uniform(1);
    const auto& cumulative = beam.cumulative;
    const auto bin = std::upper_bound(cumulative.begin(), cumulative.end() - 1, energyDraw) - cumulative.begin();
    const double below = bin == 0 ? 0 : cumulative[bin - 1];
    const double chance = cumulative[bin] - below;
    const double logEnergy =
        beam.lowestLogEnergy + beam.binWidth * (static_cast<double>(bin) + (energyDraw - below) / chance);
    const ccs::EnergyBin& reach = beam.bins[bin];

    const auto [across, along] = perpendicularPair(uniform(2), uniform(3), uniform(4));
    Vec3<float> axis;
    Vec3<float> spin;
    if (beam.meanSquaredSpin > 0) {
      std::tie(axis, spin) = perpendicularPair(uniform(6), uniform(7), uniform(8));
      spin = spin * static_cast<float>(std::sqrt(-beam.meanSquaredSpin * std::log(uniform(5))));
    }

    const double edge = outlineEdge(across, cross(across, along), reach.margin);
    const double inner = edge * edge / 2;
    const double tail = edge * reach.tailLength / 4;
    const double mass = uniform(0) * (inner + tail);
    double impact = std::sqrt(2 * mass);
    double area = 2 * M_PI * (inner + tail);
    if (mass > inner) {
      const double left = 1 - (mass - inner) / tail;
      const double stretch = 1 / std::sqrt(std::sqrt(left));
      impact = edge + reach.tailLength * (stretch - 1);
      area *= impact / edge * stretch / left;
    }
    return {std::exp(static_cast<float>(logEnergy)),
            static_cast<float>(impact),
            std::max(reach.startRadius, static_cast<float>(1.3 * impact)),
            static_cast<float>(area * beam.binWidth / chance),
            {across.x, across.y, across.z},
            {along.x, along.y, along.z},
            {axis.x, axis.y, axis.z},
            {spin.x, spin.y, spin.z}};
  }

 private:
  struct Spheres {
    Vec3<Floats> centre;
    Floats radius;
  };

  double sobol(std::uint32_t index, int dimension, std::uint32_t key) const {
    std::uint32_t bits = 0;
    for (; index != 0; index &= index - 1) bits ^= beam.sobolDirections[32 * dimension + __builtin_ctz(index)];
    std::uint32_t x = reverseBits(bits);
    x ^= x * 0x3d20adeaU;
    x += key;
    x *= (key >> 16) | 1U;
    x ^= x * 0x05526c56U;
    x ^= x * 0x53a22864U;
    return (reverseBits(x) + 0.5) / 4294967296.0;
  }

  float outlineEdge(const Vec3<float>& across, const Vec3<float>& sideways, float margin) const {
    Floats farthest = broadcast(1 + margin);
    for (const Spheres& spheres : outline) {
      const Floats radius = spheres.radius + margin;
      const Floats aside = max(abs(dot(spheres.centre, broadcast(sideways))) - beam.coarseness, Floats{});
      const Floats halfChord2 = radius * radius - aside * aside;
      const Floats reach = dot(spheres.centre, broadcast(across)) + sqrt(max(halfChord2, Floats{}));
      farthest = max(farthest, halfChord2 > 0 ? reach : Floats{});
    }
    float edge = 0;
    for (int lane = 0; lane < floatLanes; lane++) edge = std::max(edge, farthest[lane]);
    return edge;
  }

  const ccs::Beam& beam;
  std::vector<Spheres> outline;
};

}  // namespace mobilis::MOBILIS_ISA
