// Moves between "one vector for each item" and "one item in each lane".
#pragma once

#include <utility>

#include "simd/vector.hpp"

namespace mobilis::MOBILIS_ISA {

// Every second lane of a, then of b, starting from lane `first`.
template <int first, int... lane>
MOBILIS_INLINE Floats everySecondLane(Floats a, Floats b, std::integer_sequence<int, lane...> /*lanes*/) {
#if defined(__clang__)
  return __builtin_shufflevector(a, b, (2 * lane + first)...);
#else
  return __builtin_shuffle(a, b, Ints{(2 * lane + first)...});
#endif
}

MOBILIS_INLINE Floats evenLanes(Floats a, Floats b) {
  return everySecondLane<0>(a, b, std::make_integer_sequence<int, floatLanes>());
}

MOBILIS_INLINE Floats oddLanes(Floats a, Floats b) {
  return everySecondLane<1>(a, b, std::make_integer_sequence<int, floatLanes>());
}

// Lane i of the result joins all lanes of row(i). Each lane's rounding is the same whichever lane it is.
template <int first = 0, int count = floatLanes, class Row, class Join>
MOBILIS_INLINE Floats reduceRows(const Row& row, const Join& join) {
  if constexpr (count == 1) {
    return row(first);
  } else {
    const Floats a = reduceRows<first, count / 2>(row, join);
    const Floats b = reduceRows<first + count / 2, count / 2>(row, join);
    return join(evenLanes(a, b), oddLanes(a, b));
  }
}

// Transposes a square of floatLanes vectors in place.
MOBILIS_INLINE void transposeRows(Floats* rows) {
  constexpr int half = floatLanes / 2;
#pragma GCC unroll 4
  for (int span = 1; span < floatLanes; span *= 2) {
    Floats next[floatLanes];
#pragma GCC unroll 8
    for (int i = 0; i < half; i++) {
      next[i] = evenLanes(rows[2 * i], rows[2 * i + 1]);
      next[half + i] = oddLanes(rows[2 * i], rows[2 * i + 1]);
    }
#pragma GCC unroll 16
    for (int i = 0; i < floatLanes; i++) rows[i] = next[i];
  }
}

template <int... lane>
MOBILIS_INLINE Ints maskOfLanes(unsigned bits, std::integer_sequence<int, lane...> /*lanes*/) {
  return (Ints{(1 << lane)...} & static_cast<int>(bits)) != 0;
}

// The inverse of laneBits.
MOBILIS_INLINE Ints maskOfLanes(unsigned bits) {
  return maskOfLanes(bits, std::make_integer_sequence<int, floatLanes>());
}

}  // namespace mobilis::MOBILIS_ISA
