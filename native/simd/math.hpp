// Functions of each lane. Where speed can be bought with accuracy, a template argument gives the bits that are needed.
#pragma once

#include <cmath>
#include <limits>

#include "simd/vector.hpp"

namespace mobilis::MOBILIS_ISA {

// Nearly all that the type holds.
constexpr int allBits = 64;

// min and max return b where either is NaN.
MOBILIS_INLINE Floats min(Floats a, Floats b) {
#if MOBILIS_VECTOR_BYTES == 64
  return _mm512_maskz_min_ps(allFloatLanes, a, b);
#elif MOBILIS_VECTOR_BYTES == 32
  return _mm256_min_ps(a, b);
#elif defined(__x86_64__)
  return _mm_min_ps(a, b);
#elif defined(__wasm__)
  return reinterpret_cast<Floats>(wasm_f32x4_pmin(reinterpret_cast<Ints>(b), reinterpret_cast<Ints>(a)));
#else
  return a < b ? a : b;
#endif
}

MOBILIS_INLINE Floats max(Floats a, Floats b) {
#if MOBILIS_VECTOR_BYTES == 64
  return _mm512_maskz_max_ps(allFloatLanes, a, b);
#elif MOBILIS_VECTOR_BYTES == 32
  return _mm256_max_ps(a, b);
#elif defined(__x86_64__)
  return _mm_max_ps(a, b);
#elif defined(__wasm__)
  return reinterpret_cast<Floats>(wasm_f32x4_pmax(reinterpret_cast<Ints>(b), reinterpret_cast<Ints>(a)));
#else
  return a > b ? a : b;
#endif
}

template <class Vector, class Bits = IndicesOf<Vector>>
MOBILIS_INLINE Vector abs(Vector x) {
  return reinterpret_cast<Vector>(reinterpret_cast<Bits>(x) & std::numeric_limits<ScalarOf<Bits>>::max());
}

// To the nearest whole number, for |x| < 2^51.
MOBILIS_INLINE Doubles nearestWhole(Doubles x) { return (x + 0x1.8p52) - 0x1.8p52; }

// The whole part of x, from 0 to 2²³. Any other x gives some number.
MOBILIS_INLINE Ints wholePartOf(Floats x) {
#if defined(__wasm__)
  // WebAssembly's own conversion saturates, which takes several instructions.
  return reinterpret_cast<Ints>(__builtin_elementwise_trunc(x) + 0x1p23F) & 0x7fffff;
#else
  return __builtin_convertvector(x, Ints);
#endif
}

// x less its whole part, for x ≥ 0.
MOBILIS_INLINE Floats fractionOf(Floats x) {
#if MOBILIS_VECTOR_BYTES == 64
  return _mm512_maskz_reduce_ps(allFloatLanes, x, _MM_FROUND_TO_NEG_INF | _MM_FROUND_NO_EXC);
#elif defined(__wasm__)
  return x - __builtin_elementwise_trunc(x);
#else
  return x - __builtin_convertvector(__builtin_convertvector(x, Ints), Floats);
#endif
}

MOBILIS_INLINE Floats sqrt(Floats x) {
#if MOBILIS_VECTOR_BYTES == 64
  return _mm512_maskz_sqrt_ps(allFloatLanes, x);
#elif MOBILIS_VECTOR_BYTES == 32
  return _mm256_sqrt_ps(x);
#elif defined(__x86_64__)
  return _mm_sqrt_ps(x);
#elif defined(__wasm__)
  return __builtin_elementwise_sqrt(x);
#else
  for (int lane = 0; lane < floatLanes; lane++) x[lane] = std::sqrt(x[lane]);
  return x;
#endif
}

MOBILIS_INLINE Doubles sqrt(Doubles x) {
#if MOBILIS_VECTOR_BYTES == 64
  return _mm512_maskz_sqrt_pd(allDoubleLanes, x);
#elif MOBILIS_VECTOR_BYTES == 32
  return _mm256_sqrt_pd(x);
#elif defined(__x86_64__)
  return _mm_sqrt_pd(x);
#else
  return Doubles{std::sqrt(x[0]), std::sqrt(x[1])};
#endif
}

// 1/x.
template <class Vector>
MOBILIS_INLINE Vector reciprocal(Vector x) {
#if MOBILIS_VECTOR_BYTES == 64
  if constexpr (holdsFloats<Vector>) {
    const Floats y = _mm512_maskz_rcp14_ps(allFloatLanes, x);
    return y + y * (1.0F - x * y);
  }
#endif
  return 1 / x;
}

#if defined(__x86_64__) || defined(__aarch64__)
constexpr bool estimatesInverseSqrt = true;
#else
constexpr bool estimatesInverseSqrt = false;
#endif

// 1/√x for x > 0: the processor's estimate and, if that has too few bits, a step of Newton's method, good to 2e-7.
template <int Bits = allBits>
MOBILIS_INLINE Floats inverseSqrt(Floats x) {
#if MOBILIS_VECTOR_BYTES == 64
  const Floats y = _mm512_maskz_rsqrt14_ps(allFloatLanes, x);
#elif MOBILIS_VECTOR_BYTES == 32
  const Floats y = _mm256_rsqrt_ps(x);
#elif defined(__x86_64__)
  const Floats y = _mm_rsqrt_ps(x);
#elif defined(__aarch64__)
  const Floats rough = vrsqrteq_f32(x), y = rough * vrsqrtsq_f32(x * rough, rough);
#else
  const Floats y = 1.0F / sqrt(x);
#endif
  if constexpr (!estimatesInverseSqrt || Bits <= (MOBILIS_VECTOR_BYTES == 64 ? 14 : 11)) return y;
  return y * (1.5F - (0.5F * x) * (y * y));
}

template <int Bits = allBits>
MOBILIS_INLINE Doubles inverseSqrt(Doubles x) {
#if MOBILIS_VECTOR_BYTES == 64
  // The estimate has 14 bits, and each term of the series for (1 − e)^(−1/2) adds as many.
  const Doubles y = _mm512_maskz_rsqrt14_pd(allDoubleLanes, x), e = 1.0 - x * y * y;
  if constexpr (Bits <= 40) return y + y * e * (0.5 + 0.375 * e);
  return y + y * e * (0.5 + e * (0.375 + e * 0.3125));
#else
  return 1.0 / sqrt(x);
#endif
}

// 2/√x, which takes one multiplication less.
MOBILIS_INLINE Floats twiceInverseSqrt(Floats x) {
  if constexpr (!estimatesInverseSqrt) return 2.0F / sqrt(x);
  const Floats y = inverseSqrt<11>(x);
  return y * (3.0F - x * (y * y));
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

// 2ˣ for x < 127. With at most 18 bits it is good to 3e-6, and results too small for a normal float tend to zero.
// Otherwise it needs x > −125, and is good to 2e-7 in float and 1e-14 in double.
template <int Bits = allBits, class Vector>
MOBILIS_INLINE Vector exp2(Vector x) {
  using Real = ScalarOf<Vector>;
  if constexpr (holdsFloats<Vector> && Bits <= 18) {
    const auto onUnitInterval = [](Floats f) {
      return 1.0000026F + f * (0.69300383F + f * (0.24144275F + f * (0.052011464F + f * 0.013534167F)));
    };
#if MOBILIS_VECTOR_BYTES == 64
    return _mm512_maskz_scalef_ps(allFloatLanes, onUnitInterval(fractionOf(x)), x);
#elif defined(__wasm__)
    x = max(x, broadcast(-126.0F));
    const Floats whole = __builtin_elementwise_floor(x);
    const Ints biased = reinterpret_cast<Ints>(whole + (0x1p23F + 127));
    return onUnitInterval(x - whole) * reinterpret_cast<Floats>(biased << 23);
#else
    x = max(x, broadcast(-126.0F));
    // The bias makes the number positive, so that truncation rounds down.
    const Ints biased = __builtin_convertvector(x + 127.0F, Ints);
    return onUnitInterval(x - __builtin_convertvector(biased - 127, Floats)) * reinterpret_cast<Floats>(biased << 23);
#endif
  } else {
    constexpr int fractionBits = holdsFloats<Vector> ? 23 : 52, termCount = holdsFloats<Vector> ? 7 : 12;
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
    using Words = Pack<std::conditional_t<holdsFloats<Vector>, std::uint32_t, std::uint64_t>>;
    return reinterpret_cast<Vector>(reinterpret_cast<Words>(power) +
                                    (reinterpret_cast<Words>(rounded) << fractionBits));
  }
}

// The sine and cosine of an angle between −π/2 and π/2, to 5e-7.
MOBILIS_INLINE std::pair<Floats, Floats> sineAndCosine(Floats angle) {
  const Floats t = angle * angle;
  const Floats sine =
      1.0F - t * (1.0F / 6 - t * (1.0F / 120 - t * (1.0F / 5040 - t * (1.0F / 362880 - t * (1.0F / 39916800)))));
  const Floats cosine =
      1.0F - t * (0.5F - t * (1.0F / 24 - t * (1.0F / 720 - t * (1.0F / 40320 - t * (1.0F / 3628800)))));
  return {angle * sine, cosine};
}

}  // namespace mobilis::MOBILIS_ISA
