// Taylor polynomials in three variables. Every loop has constant bounds and is unrolled, so that the compiler drops
// the terms that a caller does not read.
#pragma once

#include <array>

#include "simd/vec3.hpp"

#define MOBILIS_UNROLL _Pragma("GCC unroll 8")

namespace mobilis::MOBILIS_ISA {

template <int order>
constexpr int termCount = (order + 1) * (order + 2) * (order + 3) / 6;

// The place of the coefficient of x^i y^j z^k.
constexpr int term(int i, int j, int k) {
  const int n = i + j + k;
  return n * (n + 1) * (n + 2) / 6 + (j + k) * (j + k + 1) / 2 + k;
}

// p[to] += offset[axis] · p[from]
struct HornerStep {
  int axis, to, from;
};

// Listed ahead of time, since compilers take long to unroll five loops within each other.
template <int order>
constexpr auto hornerSteps() {
  std::array<HornerStep, 3 * order * termCount<order> / 4> steps{};
  int count = 0;
  for (int axis = 0; axis < 3; axis++) {
    for (int a = 0; a < order; a++) {
      for (int b = 0; a + b < order; b++) {
        const auto at = [&](int n) { return axis == 0 ? term(n, a, b) : axis == 1 ? term(a, n, b) : term(a, b, n); };
        for (int low = 0; low < order; low++) {
          for (int n = order - 1 - a - b; n >= low; n--) steps[count++] = {axis, at(n), at(n + 1)};
        }
      }
    }
  }
  return steps;
}

template <int axis, int to, int from, class Real>
MOBILIS_INLINE void takeStep(Real* p, const Vec3<Real>& offset) {
  p[to] += (axis == 0 ? offset.x : axis == 1 ? offset.y : offset.z) * p[from];
}

template <int order, class Real, std::size_t... step>
MOBILIS_INLINE void takeSteps(Real* p, const Vec3<Real>& offset, std::index_sequence<step...> /*all*/) {
  constexpr auto steps = hornerSteps<order>();
  (takeStep<steps[step].axis, steps[step].to, steps[step].from>(p, offset), ...);
}

// Rewrites p(δ) as p(offset + δ), by Horner's rule along each axis in turn. Its lowest coefficients are then the value,
// the gradient and half the second derivatives at `offset`.
template <int order, class Real>
MOBILIS_INLINE void shiftPolynomial(Real* p, const Vec3<Real>& offset) {
  takeSteps<order>(p, offset, std::make_index_sequence<hornerSteps<order>().size()>());
}

// Adds the expansion in δ of f(|d + δ|²), given g[n], the n-th derivative of f. With D for that derivative it is
// Π exp((2xδ + δ²)D) f over the axes, and δ^i has the factor Σ_l (2x)^(i−2l) D^(i−l) / (l! (i − 2l)!).
template <int order>
MOBILIS_INLINE void addRadialExpansion(Floats* p, const Floats* g, const Vec3<Floats>& d) {
  static_assert(order <= 4);
  // powers[axis][n] is (2x)^n/n!
  Floats powers[3][order + 1];
  MOBILIS_UNROLL for (int axis = 0; axis < 3; axis++) {
    const Floats x = axis == 0 ? d.x : axis == 1 ? d.y : d.z;
    powers[axis][0] = broadcast(1.0F);
    MOBILIS_UNROLL for (int n = 1; n <= order; n++) powers[axis][n] =
        powers[axis][n - 1] * (x * (2.0F / static_cast<float>(n)));
  }
  const auto apply = [&](int axis, int i, const Floats* from) __attribute__((always_inline)) {
    Floats value = powers[axis][i] * from[i];
    if (i >= 2) value += powers[axis][i - 2] * from[i - 1];
    if (i >= 4) value += 0.5F * from[i - 2];
    return value;
  };
  MOBILIS_UNROLL for (int k = 0; k <= order; k++) {
    Floats afterZ[order + 1]{};
    MOBILIS_UNROLL for (int n = 0; n <= order; n++) {
      if (n + k <= order) afterZ[n] = apply(2, k, g + n);
    }
    MOBILIS_UNROLL for (int j = 0; j <= order; j++) {
      Floats afterY[order + 1]{};
      MOBILIS_UNROLL for (int n = 0; n <= order; n++) {
        if (n + j + k <= order) afterY[n] = apply(1, j, afterZ + n);
      }
      MOBILIS_UNROLL for (int i = 0; i <= order; i++) {
        if (i + j + k <= order) p[term(i, j, k)] += apply(0, i, afterY);
      }
    }
  }
}

}  // namespace mobilis::MOBILIS_ISA
