// Lanes chosen by a comparison, as a bit for each lane.
#pragma once

#include "simd/vector.hpp"

namespace mobilis::MOBILIS_ISA {

// Bit i is set where lane i of the comparison is true.
MOBILIS_INLINE unsigned laneBits(Ints mask) {
#if MOBILIS_VECTOR_BYTES == 64
  return _mm512_movepi32_mask(reinterpret_cast<__m512i>(mask));
#elif MOBILIS_VECTOR_BYTES == 32
  return _mm256_movemask_ps(reinterpret_cast<__m256>(mask));
#elif defined(__x86_64__)
  return _mm_movemask_ps(reinterpret_cast<__m128>(mask));
#elif defined(__wasm__)
  return wasm_i32x4_bitmask(mask);
#else
  return (mask[0] & 1) | (mask[1] & 2) | (mask[2] & 4) | (mask[3] & 8);
#endif
}

template <int... lane>
MOBILIS_INLINE Ints maskOfLanes(unsigned bits, std::integer_sequence<int, lane...> /*lanes*/) {
  return (Ints{(1 << lane)...} & static_cast<int>(bits)) != 0;
}

// The inverse of laneBits.
MOBILIS_INLINE Ints maskOfLanes(unsigned bits) {
  return maskOfLanes(bits, std::make_integer_sequence<int, floatLanes>());
}

// laneBits(a < b), in one instruction on AVX-512.
MOBILIS_INLINE unsigned lanesBelow(Floats a, Floats b) {
#if MOBILIS_VECTOR_BYTES == 64
  return _mm512_cmp_ps_mask(a, b, _CMP_LT_OQ);
#else
  return laneBits(a < b);
#endif
}

MOBILIS_INLINE unsigned lanesBelow(Doubles a, Doubles b) {
#if MOBILIS_VECTOR_BYTES == 64
  return _mm512_cmp_pd_mask(a, b, _CMP_LT_OQ);
#elif MOBILIS_VECTOR_BYTES == 32
  return _mm256_movemask_pd(reinterpret_cast<__m256d>(a < b));
#elif defined(__x86_64__)
  return _mm_movemask_pd(reinterpret_cast<__m128d>(a < b));
#else
  return (a[0] < b[0] ? 1U : 0U) | (a[1] < b[1] ? 2U : 0U);
#endif
}

// Calls visit(lane) for each set bit.
template <class Visit>
MOBILIS_INLINE void forEachLane(unsigned bits, Visit&& visit) {
  for (; bits != 0; bits &= bits - 1) visit(__builtin_ctz(bits));
}

// Of the bits of a vector of doubles. Processors without AVX need not have an instruction for this.
MOBILIS_INLINE int countLanes(unsigned bits) {
  int total = 0;
  for (int lane = 0; lane < doubleLanes; lane += 4) total += (0x4332322132212110ULL >> (4 * (bits >> lane & 15))) & 7;
  return total;
}

// `value` in the lanes whose bit is set and where a < b. Elsewhere 0, even if the value is NaN. Higher bits are
// ignored.
template <class Vector>
MOBILIS_INLINE Vector keepBelow(unsigned bits, Vector a, Vector b, Vector value) {
#if MOBILIS_VECTOR_BYTES == 64
  if constexpr (holdsFloats<Vector>) {
    return _mm512_maskz_mov_ps(_mm512_mask_cmp_ps_mask(bits, a, b, _CMP_LT_OQ), value);
  } else {
    return _mm512_maskz_mov_pd(_mm512_mask_cmp_pd_mask(bits, a, b, _CMP_LT_OQ), value);
  }
#else
  // SSE2 cannot compare 64-bit integers, so both halves of a double test the same bit.
  Ints laneBit{};
  for (int k = 0; k < floatLanes; k++) laneBit[k] = 1 << (k * widthOf<Vector> / floatLanes);
  const Ints isKept = ((laneBit & static_cast<int>(bits)) == laneBit) & reinterpret_cast<Ints>(a < b);
  return reinterpret_cast<Vector>(reinterpret_cast<Ints>(value) & isKept);
#endif
}

// Stores the lanes whose bit is set next to each other. It may write as much as a whole vector.
MOBILIS_INLINE void storeLanes(double* to, unsigned bits, Doubles values) {
#if MOBILIS_VECTOR_BYTES == 64
  store(to, _mm512_maskz_compress_pd(bits, values));
#else
  for (int lane = 0; lane < doubleLanes; to += bits >> lane++ & 1) *to = values[lane];
#endif
}

// Appends first + i for each set bit i of a byte, and returns the new end. It may write up to eight numbers.
MOBILIS_INLINE int* appendSetBits(int* end, int first, unsigned bits) {
#if MOBILIS_VECTOR_BYTES == 64
  const __m256i numbers = _mm256_add_epi32(_mm256_set1_epi32(first), _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7));
  store(end, _mm256_maskz_compress_epi32(bits, numbers));
  return end + __builtin_popcount(bits);
#else
  for (int bit = 0; bit < 8; bit++) {
    *end = first + bit;
    end += (bits >> bit) & 1U;
  }
  return end;
#endif
}

}  // namespace mobilis::MOBILIS_ISA
