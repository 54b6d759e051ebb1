// What a pair kernel needs, for floats and doubles alike: lanes chosen by bits, table look-ups, and 1/x, 1/√x and eˣ
// to nearly the full precision of the type.
#pragma once

#include <type_traits>

#include "simd/lanes.hpp"

namespace mobilis::MOBILIS_ISA {

template <class Vector>
using ScalarOf = std::decay_t<decltype(std::declval<Vector>()[0])>;
// Integers as wide as the lanes of the vector.
template <class Vector>
using IndicesOf = decltype(std::declval<Vector>() < std::declval<Vector>());

#if MOBILIS_VECTOR_BYTES == 64
constexpr __mmask8 allDoubleLanes = 0xff;
#endif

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

// `value` in the lanes whose bit is set and where a < b. Elsewhere 0, even if the value is NaN. Higher bits are
// ignored.
template <class Vector>
MOBILIS_INLINE Vector keepBelow(unsigned bits, Vector a, Vector b, Vector value) {
#if MOBILIS_VECTOR_BYTES == 64
  if constexpr (std::is_same_v<ScalarOf<Vector>, float>) {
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

// A table must be readable for this many entries, however short it is.
constexpr int leastTableLength = 32;

// table[indices[lane]] in each lane, for indices below `length`.
template <class Vector>
MOBILIS_INLINE Vector lookUp(const ScalarOf<Vector>* table, [[maybe_unused]] int length, IndicesOf<Vector> indices) {
#if MOBILIS_VECTOR_BYTES == 64
  if (length <= 2 * widthOf<Vector>) {
    const auto low = load<Vector>(table), high = load<Vector>(table + widthOf<Vector>);
    if constexpr (std::is_same_v<ScalarOf<Vector>, float>) {
      return _mm512_permutex2var_ps(low, reinterpret_cast<__m512i>(indices), high);
    } else {
      return _mm512_permutex2var_pd(low, reinterpret_cast<__m512i>(indices), high);
    }
  }
#elif MOBILIS_VECTOR_BYTES == 32
  if (length <= widthOf<Vector>) {
    if constexpr (std::is_same_v<ScalarOf<Vector>, double>) indices = (indices << 1) + (indices << 33) + (1LL << 32);
    return reinterpret_cast<Vector>(_mm256_permutevar8x32_ps(load<Floats>(table), reinterpret_cast<__m256i>(indices)));
  }
#endif
  Vector values{};
  for (int lane = 0; lane < widthOf<Vector>; lane++) values[lane] = table[indices[lane]];
  return values;
}

template <class Vector>
MOBILIS_INLINE Vector reciprocalOf(Vector x) {
#if MOBILIS_VECTOR_BYTES == 64
  if constexpr (std::is_same_v<ScalarOf<Vector>, float>) {
    const Floats y = _mm512_maskz_rcp14_ps(allFloatLanes, x);
    return y + y * (1.0F - x * y);
  }
#endif
  return 1 / x;
}

MOBILIS_INLINE Floats inverseRootOf(Floats x) { return inverseSqrt(x); }

MOBILIS_INLINE Doubles inverseRootOf(Doubles x) {
#if MOBILIS_VECTOR_BYTES == 64
  // The estimate has 14 bits, and the series for (1 − e)^(−1/2) to e³ makes them 56.
  const Doubles y = _mm512_maskz_rsqrt14_pd(allDoubleLanes, x), e = 1.0 - x * y * y;
  return y + y * e * (0.5 + e * (0.375 + e * 0.3125));
#elif MOBILIS_VECTOR_BYTES == 32
  return 1.0 / static_cast<Doubles>(_mm256_sqrt_pd(x));
#else
  return 1.0 / Doubles{std::sqrt(x[0]), std::sqrt(x[1])};
#endif
}

// Σ coefficients[k]·xᵏ, as two chains that the processor overlaps.
template <int Count, class Vector, class Coefficients>
MOBILIS_INLINE Vector polynomialOf(Vector x, const Coefficients& coefficients) {
  const Vector x2 = x * x;
  Vector chains[2] = {coefficients[Count - 1] - Vector{}, coefficients[Count - 2] - Vector{}};
#pragma GCC unroll 16
  for (int k = Count - 3; k >= 0; k--) chains[(Count - 1 - k) % 2] = chains[(Count - 1 - k) % 2] * x2 + coefficients[k];
  return chains[(Count - 1) % 2] + x * chains[Count % 2];
}

// 2ˣ for −125 < x < 127, to 2e-7 in float and 1e-14 in double.
template <class Vector>
MOBILIS_INLINE Vector powerOfTwo(Vector x) {
  using Real = ScalarOf<Vector>;
  constexpr bool isFloat = std::is_same_v<Real, float>;
  constexpr int fractionBits = isFloat ? 23 : 52, termCount = isFloat ? 7 : 12;
  struct Taylor {
    Real terms[termCount]{1};
    constexpr Taylor() {
      for (int k = 1; k < termCount; k++) terms[k] = terms[k - 1] * Real(0.69314718055994530942) / Real(k);
    }
  };
  constexpr Taylor taylor;
  // Adding this rounds to a whole number, and leaves that in the lowest bits.
  constexpr Real rounder = Real(1.5) * Real(1ULL << fractionBits);
  const Vector rounded = x + rounder, power = polynomialOf<termCount>(x - (rounded - rounder), taylor.terms);
  using Bits = Pack<std::conditional_t<isFloat, std::uint32_t, std::uint64_t>>;
  return reinterpret_cast<Vector>(reinterpret_cast<Bits>(power) + (reinterpret_cast<Bits>(rounded) << fractionBits));
}

}  // namespace mobilis::MOBILIS_ISA
