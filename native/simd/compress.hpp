// Between vectors of which few lanes count and arrays without gaps, so that costly work is done on full vectors.
#pragma once

#include "simd/gather.hpp"

namespace mobilis::MOBILIS_ISA {

#if MOBILIS_VECTOR_BYTES == 32
// For each set of lanes, where each 32-bit word comes from. A negative place stands for zero.
template <int lanes>
struct LaneOrders {
  std::int8_t compressed[1 << lanes][8]{}, expanded[1 << lanes][8]{};

  constexpr LaneOrders() {
    for (int bits = 0; bits < 1 << lanes; bits++) {
      for (int word = 0, next = 0; word < 8; word++) {
        const bool isKept = (bits >> (word * lanes / 8) & 1) != 0;
        expanded[bits][word] = static_cast<std::int8_t>(isKept ? next : -1);
        if (isKept) compressed[bits][next++] = static_cast<std::int8_t>(word);
      }
    }
  }
};

template <int lanes>
constexpr LaneOrders<lanes> laneOrders{};

MOBILIS_INLINE __m256i widened(const std::int8_t* bytes) {
  return _mm256_cvtepi8_epi32(_mm_cvtsi64_si128(load<std::int64_t>(bytes)));
}
#endif

// Of the bits of any vector.
MOBILIS_INLINE int countBits(unsigned bits) {
#if MOBILIS_VECTOR_BYTES == 16
  return static_cast<int>(0x4332322132212110ULL >> (4 * bits) & 7);
#else
  return __builtin_popcount(bits);
#endif
}

// Stores the lanes whose bit is set next to each other. It may write as much as a whole vector.
template <class Vector>
MOBILIS_INLINE void compress(ScalarOf<Vector>* to, unsigned bits, Vector values) {
#if MOBILIS_VECTOR_BYTES == 64
  if constexpr (holdsFloats<Vector>) {
    store(to, _mm512_maskz_compress_ps(bits, values));
  } else {
    store(to, _mm512_maskz_compress_pd(bits, values));
  }
#elif MOBILIS_VECTOR_BYTES == 32
  store(to, _mm256_permutevar8x32_ps(reinterpret_cast<__m256>(values),
                                     widened(laneOrders<widthOf<Vector>>.compressed[bits])));
#else
  for (int lane = 0; lane < widthOf<Vector>; to += bits >> lane++ & 1) *to = values[lane];
#endif
}

// The inverse, with 0 in the other lanes. It may read as much as a whole vector.
template <class Vector>
MOBILIS_INLINE Vector expand(const ScalarOf<Vector>* from, unsigned bits) {
#if MOBILIS_VECTOR_BYTES == 64
  if constexpr (holdsFloats<Vector>) {
    return _mm512_maskz_expand_ps(bits, load<Vector>(from));
  } else {
    return _mm512_maskz_expand_pd(bits, load<Vector>(from));
  }
#elif MOBILIS_VECTOR_BYTES == 32
  const __m256i places = widened(laneOrders<widthOf<Vector>>.expanded[bits]);
  return reinterpret_cast<Vector>(_mm256_blendv_ps(_mm256_permutevar8x32_ps(load<Floats>(from), places), Floats{},
                                                   reinterpret_cast<__m256>(places)));
#else
  Vector values{};
  IndicesOf<Vector> isKept{};
  for (int lane = 0; lane < widthOf<Vector>; from += bits >> lane++ & 1) {
    values[lane] = *from;
    isKept[lane] = -static_cast<int>(bits >> lane & 1);
  }
  return reinterpret_cast<Vector>(reinterpret_cast<IndicesOf<Vector>>(values) & isKept);
#endif
}

// Within each four lanes: a[first], b[first], a[first + 1], b[first + 1].
template <int first, int... lane>
MOBILIS_INLINE Floats interleaveFours(Floats a, Floats b, std::integer_sequence<int, lane...> /*lanes*/) {
#if defined(__clang__)
  return __builtin_shufflevector(a, b, (lane / 4 * 4 + first + lane % 4 / 2 + lane % 2 * floatLanes)...);
#else
  return __builtin_shuffle(a, b, Ints{(lane / 4 * 4 + first + lane % 4 / 2 + lane % 2 * floatLanes)...});
#endif
}

// A record of four numbers for each lane, from table + starts[lane], as four vectors.
MOBILIS_INLINE void loadFours(const float* table, const std::int32_t* starts, Floats* to) {
  const auto row = [&](int lane) __attribute__((always_inline))->Floats {
    const auto four = [&](int k) __attribute__((always_inline)) { return load<Pack<float, 4>>(table + starts[k]); };
#if MOBILIS_VECTOR_BYTES == 64
    Floats all = _mm512_maskz_broadcast_f32x4(allFloatLanes, four(lane));
    all = _mm512_mask_broadcast_f32x4(all, 0x00f0, four(lane + 4));
    all = _mm512_mask_broadcast_f32x4(all, 0x0f00, four(lane + 8));
    return _mm512_mask_broadcast_f32x4(all, 0xf000, four(lane + 12));
#elif MOBILIS_VECTOR_BYTES == 32
    return _mm256_insertf128_ps(_mm256_castps128_ps256(four(lane)), four(lane + 4), 1);
#else
    return four(lane);
#endif
  };
  constexpr auto lanes = std::make_integer_sequence<int, floatLanes>();
  const Floats a = row(0), b = row(1), c = row(2), d = row(3);
  const Floats lowAC = interleaveFours<0>(a, c, lanes), highAC = interleaveFours<2>(a, c, lanes);
  const Floats lowBD = interleaveFours<0>(b, d, lanes), highBD = interleaveFours<2>(b, d, lanes);
  to[0] = interleaveFours<0>(lowAC, lowBD, lanes);
  to[1] = interleaveFours<2>(lowAC, lowBD, lanes);
  to[2] = interleaveFours<0>(highAC, highBD, lanes);
  to[3] = interleaveFours<2>(highAC, highBD, lanes);
}

MOBILIS_INLINE void loadFours(const double* table, const std::int32_t* starts, Doubles* to) {
  const Quad quad = loadQuad([&](int lane) { return table + starts[lane]; });
  to[0] = quad.xyz.x, to[1] = quad.xyz.y, to[2] = quad.xyz.z, to[3] = quad.w;
}

}  // namespace mobilis::MOBILIS_ISA
