// Reading a different place in memory for each lane: small tables, and records of four doubles.
#pragma once

#include <array>

#include "simd/shuffle.hpp"
#include "simd/vec3.hpp"

namespace mobilis::MOBILIS_ISA {

// A table must be readable for this many entries, however short it is.
constexpr int leastTableLength = 32;

// table[indices[lane]] in each lane, for indices below `length`.
template <class Vector>
MOBILIS_INLINE Vector lookUp(const ScalarOf<Vector>* table, [[maybe_unused]] int length, IndicesOf<Vector> indices) {
#if MOBILIS_VECTOR_BYTES == 64
  if (length <= 2 * widthOf<Vector>) {
    const auto low = load<Vector>(table), high = load<Vector>(table + widthOf<Vector>);
    if constexpr (holdsFloats<Vector>) {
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

// Sixteen rows of four numbers, of which each lane reads a row of its own.
class LaneTable {
 public:
  static constexpr int size = 16;
  using Row = std::array<Floats, 4>;

  // Sets as many rows as there are lanes. `first` is a multiple of that number.
  MOBILIS_INLINE void set(int first, const Row& values) {
    for (int column = 0; column < 4; column++) {
#if MOBILIS_VECTOR_BYTES == 64
      columns[column + first] = values[column];
#else
      for (int lane = 0; lane < floatLanes; lane++) rows[first + lane][column] = values[column][lane];
#endif
    }
  }

  // Any index is safe: it counts modulo the size.
  MOBILIS_INLINE Row operator[](Ints index) const {
#if MOBILIS_VECTOR_BYTES == 64
    const auto pick = [&](int column) __attribute__((always_inline))->Floats {
      return _mm512_maskz_permutexvar_ps(allFloatLanes, reinterpret_cast<__m512i>(index), columns[column]);
    };
    return {pick(0), pick(1), pick(2), pick(3)};
#else
    // Whole rows are loaded and transposed. That is faster than permuting registers which hold half a column each.
    const Ints offsets = (index & (size - 1)) * static_cast<int>(sizeof rows[0]);
    const auto rowOf = [&](int lane) __attribute__((always_inline)) {
      return reinterpret_cast<const char*>(rows) + static_cast<unsigned>(offsets[lane]);
    };
#if MOBILIS_VECTOR_BYTES == 32
    const auto two = [&](int lane) __attribute__((always_inline)) {
      return _mm256_insertf128_ps(_mm256_castps128_ps256(load<__m128>(rowOf(lane))), load<__m128>(rowOf(lane + 4)), 1);
    };
    const __m256 a = two(0), b = two(1), c = two(2), d = two(3);
    const __m256 frontAB = _mm256_shuffle_ps(a, b, 0x44), backAB = _mm256_shuffle_ps(a, b, 0xee);
    const __m256 frontCD = _mm256_shuffle_ps(c, d, 0x44), backCD = _mm256_shuffle_ps(c, d, 0xee);
    return {_mm256_shuffle_ps(frontAB, frontCD, 0x88), _mm256_shuffle_ps(frontAB, frontCD, 0xdd),
            _mm256_shuffle_ps(backAB, backCD, 0x88), _mm256_shuffle_ps(backAB, backCD, 0xdd)};
#else
    Row row{load<Floats>(rowOf(0)), load<Floats>(rowOf(1)), load<Floats>(rowOf(2)), load<Floats>(rowOf(3))};
    transpose(row.data());
    return row;
#endif
#endif
  }

 private:
#if MOBILIS_VECTOR_BYTES == 64
  Floats columns[4]{};
#else
  Pack<float, 4> rows[size]{};
#endif
};

// Records of four doubles, one record to a lane. Loading whole records and transposing them in registers is several
// times faster than gathering each field.
struct Quad {
  Vec3<Doubles> xyz;
  Doubles w{};
};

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
MOBILIS_INLINE Quad transposeBlocks(Doubles a, Doubles b, Doubles c, Doubles d) {
#if MOBILIS_VECTOR_BYTES == 64
  const __m512i fronts = _mm512_setr_epi64(0, 1, 8, 9, 4, 5, 12, 13);
  const __m512i backs = _mm512_setr_epi64(2, 3, 10, 11, 6, 7, 14, 15);
  const __m512d evenAB = _mm512_maskz_unpacklo_pd(allDoubleLanes, a, b),
                oddAB = _mm512_maskz_unpackhi_pd(allDoubleLanes, a, b);
  const __m512d evenCD = _mm512_maskz_unpacklo_pd(allDoubleLanes, c, d),
                oddCD = _mm512_maskz_unpackhi_pd(allDoubleLanes, c, d);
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
    return _mm512_maskz_insertf64x4(allDoubleLanes, low, load<__m256d>(address(lane + 4)), 1);
  };
  return transposeBlocks(two(0), two(1), two(2), two(3));
#elif MOBILIS_VECTOR_BYTES == 32
  return transposeBlocks(load<Doubles>(address(0)), load<Doubles>(address(1)), load<Doubles>(address(2)),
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
    const Quad rows = transposeBlocks(quad.xyz.x, quad.xyz.y, quad.xyz.z, quad.w);
    const Doubles all[] = {rows.xyz.x, rows.xyz.y, rows.xyz.z, rows.w};
#pragma GCC unroll 4
    for (int lane = 0; lane < 4; lane++) {
#if MOBILIS_VECTOR_BYTES == 64
      records[lane] = {_mm512_maskz_extractf64x4_pd(allDoubleLanes, all[lane], 0)};
      records[lane + 4] = {_mm512_maskz_extractf64x4_pd(allDoubleLanes, all[lane], 1)};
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

}  // namespace mobilis::MOBILIS_ISA
