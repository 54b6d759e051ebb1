// Vectors by element type and width, and what moves data between their lanes.
#pragma once

#include <cstddef>
#include <utility>

#include "simd/vector.hpp"

namespace mobilis::MOBILIS_ISA {

template <class Real, int Width>
struct PackOf {
  typedef Real Type __attribute__((vector_size(Width * sizeof(Real))));
};

template <class Real>
constexpr int widestPack = MOBILIS_VECTOR_BYTES / sizeof(Real);

template <class Real, int Width = widestPack<Real>>
using Pack = typename PackOf<Real, Width>::Type;

template <class Vector>
constexpr int widthOf = sizeof(Vector) / sizeof(std::declval<Vector>()[0]);

// a[First], b[First], a[First + 1], b[First + 1], …
template <int First, class Vector, std::size_t... Lane>
MOBILIS_INLINE Vector interleaveFrom(Vector a, Vector b, std::index_sequence<Lane...> /*lanes*/) {
#if defined(__clang__)
  return __builtin_shufflevector(a, b, (First + Lane / 2 + Lane % 2 * sizeof...(Lane))...);
#else
  return __builtin_shuffle(a, b, decltype(a < b){(First + Lane / 2 + Lane % 2 * sizeof...(Lane))...});
#endif
}

// Transposes a square of as many vectors as each has lanes.
template <class Vector>
MOBILIS_INLINE void transposeSquare(Vector* rows) {
  constexpr int width = widthOf<Vector>, half = width / 2;
#pragma GCC unroll 4
  for (int round = 1; round < width; round *= 2) {
    Vector next[width];
#pragma GCC unroll 8
    for (int row = 0; row < half; row++) {
      next[2 * row] = interleaveFrom<0>(rows[row], rows[row + half], std::make_index_sequence<width>());
      next[2 * row + 1] = interleaveFrom<half>(rows[row], rows[row + half], std::make_index_sequence<width>());
    }
#pragma GCC unroll 16
    for (int row = 0; row < width; row++) rows[row] = next[row];
  }
}

// The sum of the lanes, by halves.
template <class Vector>
MOBILIS_INLINE auto addLanes(Vector vector) {
  using Real = std::decay_t<decltype(vector[0])>;
  constexpr int half = widthOf<Vector> / 2;
  if constexpr (half == 1) {
    return vector[0] + vector[1];
  } else {
    Pack<Real, half> halves[2];
    std::memcpy(halves, &vector, sizeof vector);
    return addLanes(halves[0] + halves[1]);
  }
}

// As an element of a std::vector, which would otherwise drop the alignment of a vector type.
template <class Real>
struct AlignedPack {
  Pack<Real> lanes;
};

}  // namespace mobilis::MOBILIS_ISA
