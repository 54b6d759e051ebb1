// Records of four doubles, one record to a lane. Loading whole records and transposing them in registers is several
// times faster than gathering each field.
#pragma once

#include "simd/vec3.hpp"

namespace mobilis::MOBILIS_ISA::quads {

// The result of comparing Doubles.
using Mask = std::int64_t __attribute__((vector_size(MOBILIS_VECTOR_BYTES)));

struct Quad {
  Vec3<Doubles> xyz;
  Doubles w{};
};

#if MOBILIS_VECTOR_BYTES == 64
constexpr __mmask8 allLanes = 0xff;
#endif

MOBILIS_INLINE Doubles root(Doubles x) {
#if MOBILIS_VECTOR_BYTES == 64
  return _mm512_maskz_sqrt_pd(allLanes, x);
#elif MOBILIS_VECTOR_BYTES == 32
  return _mm256_sqrt_pd(x);
#elif defined(__x86_64__)
  return _mm_sqrt_pd(x);
#else
  return Doubles{std::sqrt(x[0]), std::sqrt(x[1])};
#endif
}

MOBILIS_INLINE Doubles magnitude(Doubles x) { return reinterpret_cast<Doubles>(reinterpret_cast<Mask>(x) & INT64_MAX); }

// Bit i is set where a < b in lane i.
MOBILIS_INLINE unsigned bitsBelow(Doubles a, Doubles b) {
#if MOBILIS_VECTOR_BYTES == 64
  return _mm512_cmp_pd_mask(a, b, _CMP_LT_OQ);
#elif MOBILIS_VECTOR_BYTES == 32
  return _mm256_movemask_pd(reinterpret_cast<__m256d>(a < b));
#else
  return static_cast<unsigned>(a[0] < b[0]) | static_cast<unsigned>(a[1] < b[1]) << 1U;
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

// One record, in as many registers as it takes.
struct Record {
#if MOBILIS_VECTOR_BYTES >= 32
  __m256d all;
  MOBILIS_INLINE static Record at(const double* from) { return {load<__m256d>(from)}; }
  MOBILIS_INLINE Record operator+(const Record& other) const { return {all + other.all}; }
  MOBILIS_INLINE Record operator-(const Record& other) const { return {all - other.all}; }
  MOBILIS_INLINE void writeTo(double* to) const { store(to, all); }
#else
  Doubles front, back;
  MOBILIS_INLINE static Record at(const double* from) { return {load<Doubles>(from), load<Doubles>(from + 2)}; }
  MOBILIS_INLINE Record operator+(const Record& other) const { return {front + other.front, back + other.back}; }
  MOBILIS_INLINE Record operator-(const Record& other) const { return {front - other.front, back - other.back}; }
  MOBILIS_INLINE void writeTo(double* to) const {
    store(to, front);
    store(to + 2, back);
  }
#endif
  MOBILIS_INLINE void addTo(double* sum) const { (at(sum) + *this).writeTo(sum); }
  MOBILIS_INLINE void subtractFrom(double* sum) const { (at(sum) - *this).writeTo(sum); }
};

#if MOBILIS_VECTOR_BYTES >= 32
// Transposes the 4 × 4 blocks that four registers form side by side. It is its own inverse.
MOBILIS_INLINE Quad transpose(Doubles a, Doubles b, Doubles c, Doubles d) {
#if MOBILIS_VECTOR_BYTES == 64
  const __m512i fronts = _mm512_setr_epi64(0, 1, 8, 9, 4, 5, 12, 13);
  const __m512i backs = _mm512_setr_epi64(2, 3, 10, 11, 6, 7, 14, 15);
  const __m512d evenAB = _mm512_maskz_unpacklo_pd(allLanes, a, b), oddAB = _mm512_maskz_unpackhi_pd(allLanes, a, b);
  const __m512d evenCD = _mm512_maskz_unpacklo_pd(allLanes, c, d), oddCD = _mm512_maskz_unpackhi_pd(allLanes, c, d);
  return {{_mm512_permutex2var_pd(evenAB, fronts, evenCD), _mm512_permutex2var_pd(oddAB, fronts, oddCD),
           _mm512_permutex2var_pd(evenAB, backs, evenCD)},
          _mm512_permutex2var_pd(oddAB, backs, oddCD)};
#else
  const __m256d evenAB = _mm256_unpacklo_pd(a, b), oddAB = _mm256_unpackhi_pd(a, b);
  const __m256d evenCD = _mm256_unpacklo_pd(c, d), oddCD = _mm256_unpackhi_pd(c, d);
  return {{_mm256_permute2f128_pd(evenAB, evenCD, 0x20), _mm256_permute2f128_pd(oddAB, oddCD, 0x20),
           _mm256_permute2f128_pd(evenAB, evenCD, 0x31)},
          _mm256_permute2f128_pd(oddAB, oddCD, 0x31)};
#endif
}
#endif

// address(lane) gives each lane's record.
template <class Address>
MOBILIS_INLINE Quad loadQuad(Address&& address) {
#if MOBILIS_VECTOR_BYTES == 64
  const auto two = [&](int lane) __attribute__((always_inline)) {
    const __m512d low = _mm512_castpd256_pd512(load<__m256d>(address(lane)));
    return _mm512_maskz_insertf64x4(allLanes, low, load<__m256d>(address(lane + 4)), 1);
  };
  return transpose(two(0), two(1), two(2), two(3));
#elif MOBILIS_VECTOR_BYTES == 32
  return transpose(load<Doubles>(address(0)), load<Doubles>(address(1)), load<Doubles>(address(2)),
                   load<Doubles>(address(3)));
#else
  const double *a = address(0), *b = address(1);
  return {{Doubles{a[0], b[0]}, Doubles{a[1], b[1]}, Doubles{a[2], b[2]}}, Doubles{a[3], b[3]}};
#endif
}

// A quad taken apart into its lanes' records.
class Records {
 public:
  MOBILIS_INLINE explicit Records(const Quad& quad) {
#if MOBILIS_VECTOR_BYTES >= 32
    const Quad rows = transpose(quad.xyz.x, quad.xyz.y, quad.xyz.z, quad.w);
    const Doubles all[] = {rows.xyz.x, rows.xyz.y, rows.xyz.z, rows.w};
#pragma GCC unroll 4
    for (int lane = 0; lane < 4; lane++) {
#if MOBILIS_VECTOR_BYTES == 64
      records[lane] = {_mm512_maskz_extractf64x4_pd(allLanes, all[lane], 0)};
      records[lane + 4] = {_mm512_maskz_extractf64x4_pd(allLanes, all[lane], 1)};
#else
      records[lane] = {all[lane]};
#endif
    }
#else
    for (int lane = 0; lane < 2; lane++)
      records[lane] = {Doubles{quad.xyz.x[lane], quad.xyz.y[lane]}, Doubles{quad.xyz.z[lane], quad.w[lane]}};
#endif
  }

  MOBILIS_INLINE const Record& operator[](int lane) const { return records[lane]; }

 private:
  Record records[doubleLanes];
};

template <class Address>
MOBILIS_INLINE void storeQuad(const Quad& quad, Address&& address) {
  const Records records(quad);
#pragma GCC unroll 8
  for (int lane = 0; lane < doubleLanes; lane++) records[lane].writeTo(address(lane));
}

}  // namespace mobilis::MOBILIS_ISA::quads
