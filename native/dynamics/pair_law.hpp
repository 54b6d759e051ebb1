// The coefficients of a pair law, and screened Coulomb forces, between one atom and the lanes of a cluster.
#pragma once

#include "dynamics/screening.hpp"
#include "pair_laws/law.hpp"
#include "simd/gather.hpp"
#include "simd/math.hpp"

namespace mobilis::MOBILIS_ISA {

// Coefficients by pair of types, in rows that `lookUp` can read.
template <class Real>
class TypeTables {
 public:
  // The fields that follow the terms of the law.
  enum Field { offset, cutoff2, listRange2, ownFieldCount };

  template <class Law>
  TypeTables(const Law& /*law*/, const dynamics::Values& settings, int typeCount, double skin)
      : length(typeCount),
        fieldCount(Law::termCount + ownFieldCount),
        values(static_cast<std::size_t>(length) * length * fieldCount + leastTableLength),
        feelsDispersion(length),
        isListed(length) {
    constexpr int terms = Law::termCount, width = terms + 2;
    const auto& given = settings.exactly("coefficients", static_cast<std::size_t>(length) * length * width);
    const double coulombCutoff = settings.number("coulombCutoff");
    // Pairs of types that another style has, or none.
    const auto* idle = settings.has("idlePairs") ? &settings.exactly("idlePairs", given.size() / width) : nullptr;
    const auto isIdle = [&](std::size_t i, int j) { return idle != nullptr && (*idle)[i * length + j] != 0; };
    for (std::size_t i = 0; i < feelsDispersion.size(); i++) {
      for (int j = 0; j < length; j++) {
        if (isIdle(i, j)) continue;
        isListed[i] = isListed[j] = 1;
        const double* c = &given[width * (i * length + j)];
        const double range = std::max(c[terms + 1], coulombCutoff) + skin;
        if (!(range > 0 && range < 1e100)) throw std::invalid_argument("a cutoff is out of range");
        const auto set = [&](int field, double value) { values[(i * fieldCount + field) * length + j] = value; };
        set(terms + offset, c[terms]);
        set(terms + cutoff2, c[terms + 1] * c[terms + 1]);
        longestCutoff2 = std::max<Real>(longestCutoff2, c[terms + 1] * c[terms + 1]);
        set(terms + listRange2, range * range);
        for (int term = 0; term < terms; term++) {
          set(term, Law::scaleOf(term) * c[term]);
          if (c[term] != 0 || settings.has("adaptedPlaces")) feelsDispersion[i] = 1;
        }
        if (listRange > 0 && range != listRange) hasOneRange = false;
        listRange = std::max(listRange, range);
      }
    }
    for (int i = 0; i < length; i++) {
      for (int j = 0; j < length; j++) hasOneRange = hasOneRange && !(isListed[i] && isListed[j] && isIdle(i, j));
    }
    if (listRange == 0) throw std::invalid_argument("no pair of types interacts");
  }

  // Changes a term or the offset, by its place in the `coefficients` of the settings.
  template <class Law>
  void change(std::size_t place, double value) {
    const std::size_t pair = place / (Law::termCount + 2);
    const int field = static_cast<int>(place % (Law::termCount + 2));
    values[(pair / length * fieldCount + field) * length + pair % length] =
        field < Law::termCount ? Law::scaleOf(field) * value : value;
  }

  const Real* row(std::size_t type, int field) const { return &values[(type * fieldCount + field) * length]; }

  int length, fieldCount;
  std::vector<Real> values;
  std::vector<char> feelsDispersion, isListed;
  Real longestCutoff2 = 0;
  double listRange = 0;
  bool hasOneRange = true;
};

using pair_laws::PairTerm;

// The `Math` of a pair law. Far outside the range of `exp2` a term is negligible, or has overflowed in any case.
struct VectorMath {
  template <class Vector>
  static MOBILIS_INLINE Vector exp(Vector x) {
    using Real = ScalarOf<Vector>;
    const Vector power = x * Real(M_LOG2E), most = Real(120) - Vector{};
    return exp2(power < -most ? -most : power > most ? most : power);
  }

  // For x from 0 to 2³¹.
  template <class Vector>
  static MOBILIS_INLINE Vector truncate(Vector x) {
    return __builtin_convertvector(__builtin_convertvector(x, Pack<std::int32_t, widthOf<Vector>>), Vector);
  }

  template <class Vector>
  static MOBILIS_INLINE void gatherFours(const ScalarOf<Vector>* table, int stride, Vector rows, Vector* to) {
    const auto starts = __builtin_convertvector(rows, Pack<std::int32_t, widthOf<Vector>>) * stride;
    if constexpr (holdsFloats<Vector>) {
#pragma GCC unroll 4
      for (int k = 0; k < 4; k++) {
        Vector values{};
#pragma GCC unroll 16
        for (int lane = 0; lane < floatLanes; lane++) values[lane] = table[starts[lane] + k];
        to[k] = values;
      }
    } else {
      const Quad quad = loadQuad([&](int lane) { return table + starts[lane]; });
      to[0] = quad.xyz.x, to[1] = quad.xyz.y, to[2] = quad.xyz.z, to[3] = quad.w;
    }
  }
};

template <class Real>
struct CoulombLaw {
  // Five terms are as many as a float can tell.
  static constexpr int termCount = sizeof(Real) == 4 ? 5 : dynamics::Screening::termCount;
  Real cutoff2, exponentPerR2, tPerR, gaussPerR, polynomial[termCount];

  CoulombLaw(const dynamics::Screening& screening, double cutoff)
      : cutoff2(cutoff * cutoff),
        exponentPerR2(-screening.alpha * screening.alpha * 1.4426950408889634),
        tPerR(dynamics::Screening::tScale * screening.alpha),
        gaussPerR(screening.twoOverRootPi * screening.alpha) {
    std::copy_n(screening.polynomial.begin(), termCount, polynomial);
  }

  // E = product·erfc(αr)/r
  template <class Vector>
  MOBILIS_INLINE PairTerm<Vector> operator()(Vector r2, Vector inverse, Vector product) const {
    const Vector r = r2 * inverse, t = reciprocal(Real(1) + tPerR * r);
    const Vector scale = product * inverse * exp2(r2 * exponentPerR2),
                 series = t * polynomialOf<termCount>(t, polynomial);
    return {scale * series, scale * (inverse * inverse) * (series + gaussPerR * r)};
  }
};

// The same force for less: F/r = product·(1/r³ − S(r²)), where S is smooth and a polynomial fits it to the precision of
// a float. See `fitSmoothPart` in src/dynamics/forces/screening.ts.
template <class Real>
struct FittedCoulombLaw {
  static constexpr int termCount = 12;
  bool isGiven;
  Real cutoff2, scale, polynomial[termCount]{};

  FittedCoulombLaw(const std::vector<double>& terms, double cutoff)
      : isGiven(terms.size() == termCount), cutoff2(cutoff * cutoff), scale(2 / cutoff2) {
    if (isGiven) std::copy(terms.begin(), terms.end(), polynomial);
  }

  template <class Vector>
  MOBILIS_INLINE PairTerm<Vector> operator()(Vector r2, Vector inverse, Vector product) const {
    return {Vector{},
            product * (inverse * inverse * inverse - polynomialOf<termCount>(r2 * scale - Real(1), polynomial))};
  }
};

}  // namespace mobilis::MOBILIS_ISA
