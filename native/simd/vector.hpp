// Vectors of the widest kind that the instruction set has. They are compiler vector extensions, so arithmetic,
// comparisons, `mask ? a : b` and `v[lane]` work as for scalars. Only files in this folder use intrinsics.
// The operations are in mask.hpp, math.hpp, shuffle.hpp and gather.hpp. Each has one name for floats and doubles.
#pragma once

#include <cmath>
#include <cstdint>
#include <cstring>
#include <type_traits>
#include <utility>

#if defined(__x86_64__)
#include <immintrin.h>
#elif defined(__aarch64__)
#include <arm_neon.h>
#elif defined(__wasm__)
#include <wasm_simd128.h>
#endif

#define MOBILIS_INLINE inline __attribute__((always_inline))

namespace mobilis::MOBILIS_ISA {

using Floats = float __attribute__((vector_size(MOBILIS_VECTOR_BYTES)));
using Doubles = double __attribute__((vector_size(MOBILIS_VECTOR_BYTES)));
// Also the result of comparing Floats: −1 where true, 0 where false.
using Ints = std::int32_t __attribute__((vector_size(MOBILIS_VECTOR_BYTES)));
// The same for Doubles.
using Longs = std::int64_t __attribute__((vector_size(MOBILIS_VECTOR_BYTES)));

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

template <class Vector>
using ScalarOf = std::decay_t<decltype(std::declval<Vector>()[0])>;
// Integers as wide as the lanes of the vector.
template <class Vector>
using IndicesOf = decltype(std::declval<Vector>() < std::declval<Vector>());

template <class Vector>
constexpr bool holdsFloats = std::is_same_v<ScalarOf<Vector>, float>;

// As an element of a std::vector, which would otherwise drop the alignment of a vector type.
template <class Real>
struct AlignedPack {
  Pack<Real> lanes;
};

// The unmasked AVX-512 intrinsics of GCC 12 draw false warnings about uninitialised values; the masked ones do not.
#if MOBILIS_VECTOR_BYTES == 64
constexpr __mmask16 allFloatLanes = 0xffff;
constexpr __mmask8 allDoubleLanes = 0xff;
#endif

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
