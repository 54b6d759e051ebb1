// Vectors of the widest kind that the instruction set has. They are compiler vector extensions, so arithmetic,
// comparisons, `mask ? a : b` and `v[lane]` work as for scalars. Only files in this folder use intrinsics.
#pragma once

#include <cmath>
#include <cstdint>
#include <cstring>

#if defined(__x86_64__)
#include <immintrin.h>
#elif defined(__aarch64__)
#include <arm_neon.h>
#endif

#define MOBILIS_INLINE inline __attribute__((always_inline))

namespace mobilis::MOBILIS_ISA {

using Floats = float __attribute__((vector_size(MOBILIS_VECTOR_BYTES)));
using Doubles = double __attribute__((vector_size(MOBILIS_VECTOR_BYTES)));
// Also the result of comparing Floats: −1 where true, 0 where false.
using Ints = std::int32_t __attribute__((vector_size(MOBILIS_VECTOR_BYTES)));

constexpr int floatLanes = MOBILIS_VECTOR_BYTES / 4;
constexpr int doubleLanes = MOBILIS_VECTOR_BYTES / 8;

MOBILIS_INLINE Floats broadcast(float value) { return value - Floats{}; }
MOBILIS_INLINE Doubles broadcast(double value) { return value - Doubles{}; }

// The address need not be aligned.
template <class Vector, class Scalar>
MOBILIS_INLINE Vector load(const Scalar* from) {
  Vector value;
  std::memcpy(&value, from, sizeof value);
  return value;
}

template <class Vector, class Scalar>
MOBILIS_INLINE void store(Scalar* to, Vector value) {
  std::memcpy(to, &value, sizeof value);
}

// Bit i is set where lane i of the comparison is true.
MOBILIS_INLINE unsigned laneBits(Ints mask) {
#if MOBILIS_VECTOR_BYTES == 64
  return _mm512_movepi32_mask(reinterpret_cast<__m512i>(mask));
#elif MOBILIS_VECTOR_BYTES == 32
  return _mm256_movemask_ps(reinterpret_cast<__m256>(mask));
#elif defined(__x86_64__)
  return _mm_movemask_ps(reinterpret_cast<__m128>(mask));
#else
  return (mask[0] & 1) | (mask[1] & 2) | (mask[2] & 4) | (mask[3] & 8);
#endif
}

// laneBits(a < b), in one instruction on AVX-512.
MOBILIS_INLINE unsigned lanesBelow(Floats a, Floats b) {
#if MOBILIS_VECTOR_BYTES == 64
  return _mm512_cmp_ps_mask(a, b, _CMP_LT_OQ);
#else
  return laneBits(a < b);
#endif
}

// Calls visit(lane) for each set bit.
template <class Visit>
MOBILIS_INLINE void forEachLane(unsigned bits, Visit&& visit) {
  for (; bits != 0; bits &= bits - 1) visit(__builtin_ctz(bits));
}

// The unmasked AVX-512 intrinsics of GCC 12 draw false warnings about uninitialised values; the masked ones do not.
#if MOBILIS_VECTOR_BYTES == 64
constexpr __mmask16 allFloatLanes = 0xffff;
#endif

// min and max return b where either is NaN.
MOBILIS_INLINE Floats min(Floats a, Floats b) {
#if MOBILIS_VECTOR_BYTES == 64
  return _mm512_maskz_min_ps(allFloatLanes, a, b);
#elif MOBILIS_VECTOR_BYTES == 32
  return _mm256_min_ps(a, b);
#elif defined(__x86_64__)
  return _mm_min_ps(a, b);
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
#else
  return a > b ? a : b;
#endif
}

MOBILIS_INLINE Floats abs(Floats x) { return reinterpret_cast<Floats>(reinterpret_cast<Ints>(x) & 0x7fffffff); }

MOBILIS_INLINE Floats sqrt(Floats x) {
#if MOBILIS_VECTOR_BYTES == 64
  return _mm512_maskz_sqrt_ps(allFloatLanes, x);
#elif MOBILIS_VECTOR_BYTES == 32
  return _mm256_sqrt_ps(x);
#elif defined(__x86_64__)
  return _mm_sqrt_ps(x);
#else
  for (int lane = 0; lane < floatLanes; lane++) x[lane] = std::sqrt(x[lane]);
  return x;
#endif
}

// 1/√x to at least 11 bits, for x > 0.
MOBILIS_INLINE Floats roughInverseSqrt(Floats x) {
#if MOBILIS_VECTOR_BYTES == 64
  return _mm512_maskz_rsqrt14_ps(allFloatLanes, x);
#elif MOBILIS_VECTOR_BYTES == 32
  return _mm256_rsqrt_ps(x);
#elif defined(__x86_64__)
  return _mm_rsqrt_ps(x);
#elif defined(__aarch64__)
  const Floats rough = vrsqrteq_f32(x);
  return rough * vrsqrtsq_f32(x * rough, rough);
#else
  return 1.0F / sqrt(x);
#endif
}

// 1/√x to about 2e-7, for x > 0: the processor's estimate and one step of Newton's method.
MOBILIS_INLINE Floats inverseSqrt(Floats x) {
  const Floats y = roughInverseSqrt(x);
  return y * (1.5F - (0.5F * x) * (y * y));
}

// 2/√x, which takes one multiplication less.
MOBILIS_INLINE Floats twiceInverseSqrt(Floats x) {
  const Floats y = roughInverseSqrt(x);
  return y * (3.0F - x * (y * y));
}

// 2^x to 3e-6, for x < 127. Results too small for a normal float are flushed towards zero.
MOBILIS_INLINE Floats exp2(Floats x) {
  const auto onUnitInterval = [](Floats f) {
    return 1.0000026F + f * (0.69300383F + f * (0.24144275F + f * (0.052011464F + f * 0.013534167F)));
  };
#if MOBILIS_VECTOR_BYTES == 64
  const Floats fraction = _mm512_maskz_reduce_ps(allFloatLanes, x, _MM_FROUND_TO_NEG_INF | _MM_FROUND_NO_EXC);
  return _mm512_maskz_scalef_ps(allFloatLanes, onUnitInterval(fraction), x);
#else
  x = max(x, broadcast(-126.0F));
  // The bias makes the number positive, so that truncation rounds down.
  const Ints biased = __builtin_convertvector(x + 127.0F, Ints);
  return onUnitInterval(x - __builtin_convertvector(biased - 127, Floats)) * reinterpret_cast<Floats>(biased << 23);
#endif
}

// While one lives, numbers too small to be normal count as zero. Some processors are a hundred times slower on them.
class FlushDenormals {
 public:
#if defined(__x86_64__)
  FlushDenormals() : saved(_mm_getcsr()) { _mm_setcsr(saved | 0x8040U); }
  ~FlushDenormals() { _mm_setcsr(saved); }

 private:
  unsigned saved;
#endif
};

}  // namespace mobilis::MOBILIS_ISA
