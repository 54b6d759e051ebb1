#include "electrostatics/influence.hpp"

#include <cmath>

namespace mobilis::electrostatics {
namespace {

double binomial(int n, int k) { return k == 0 ? 1 : binomial(n - 1, k - 1) * n / k; }

// M_n(0), M_n(1), … M_n(n)
std::vector<double> splineAtIntegers(int order) {
  std::vector<double> values(order + 1);
  values[1] = 1;
  for (int n = 3; n <= order; n++) {
    for (int x = n - 1; x > 0; x--) values[x] = (x * values[x] + (n - x) * values[x - 1]) / (n - 1);
  }
  return values;
}

int signedIndex(int index, int size) { return 2 * index > size ? index - size : index; }

// sinc^(2·order)(πm/size)
double squaredWindow(int m, int size, int order) {
  const double angle = pi * m / size;
  return m == 0 ? 1 : std::pow(std::sin(angle) / angle, 2 * order);
}

double squaredNorm(const Triple& k) { return k[0] * k[0] + k[1] * k[1] + k[2] * k[2]; }

}  // namespace

SplinePolynomials splinePolynomials(int order) {
  SplinePolynomials polynomials{};
  const double factorial = std::round(std::tgamma(order));
  for (int node = 0; node < order; node++) {
    // M_n(t + j) = Σ_k (−1)^k C(n, k) (t + j − k)^(n−1) / (n − 1)!
    const int j = order - 1 - node;
    for (int power = 0; power < order; power++) {
      double sum = 0;
      for (int k = 0; k <= j; k++)
        sum += (k % 2 == 0 ? 1 : -1) * binomial(order, k) * std::pow(j - k, order - 1 - power);
      polynomials[power][node] = sum * binomial(order - 1, power) / factorial;
    }
  }
  return polynomials;
}

Influence::Influence(const Settings& settings) : settings(settings) {
  // The alias sum of PPPM is the modulus of the spline of twice the order.
  const bool isPme = settings.method == Method::pme;
  const auto spline = splineAtIntegers(isPme ? settings.order : 2 * settings.order);
  for (int axis = 0; axis < 3; axis++) {
    const int size = settings.size[axis];
    for (int index = 0; index < size; index++) {
      double re = 0, im = 0;
      for (std::size_t j = 0; j < spline.size(); j++) {
        re += spline[j] * std::cos(2 * pi * j * index / size);
        im += spline[j] * std::sin(2 * pi * j * index / size);
      }
      const bool vanishes = isPme && settings.order % 2 == 1 && 2 * index == size;
      inverseDenominator[axis].push_back(vanishes ? 0 : 1 / (re * re + im * im));
    }
  }
}

void Influence::setCell(const Cell& cell) {
  reciprocal = cell.reciprocalVectors();
  isTilted = cell.isTilted();
  prefactor = 4 * pi * settings.coulombConstant / cell.volume();
  const Triple lengths = {cell.lx, cell.ly, cell.lz};
  const bool isPppm = settings.method == Method::pppm;
  for (int axis = 0; axis < 3; axis++) {
    const int size = settings.size[axis];
    // LAMMPS's rule for the aliases that matter in the numerator; none, unless the mesh is very coarse.
    const double reach = settings.alpha * lengths[axis] / (pi * size) * std::pow(-std::log(1e-7), 0.25);
    aliases[axis] = isPppm ? static_cast<int>(std::fmin(reach, 8)) : 0;
    separable[axis] = inverseDenominator[axis];
    waveNumbers[axis].resize(size);
    signedWaveNumbers[axis].resize(size);
    for (int index = 0; index < size; index++) {
      const int m = signedIndex(index, size);
      waveNumbers[axis][index] = 2 * pi * m / lengths[axis];
      signedWaveNumbers[axis][index] = 2 * index == size ? 0 : waveNumbers[axis][index];
      if (isPppm) separable[axis][index] *= squaredWindow(m, size, settings.order);
      if (!isTilted) separable[axis][index] *= std::exp(-std::pow(pi * m / (lengths[axis] * settings.alpha), 2));
    }
  }
}

double Influence::aliasedNumerator(const std::array<int, 3>& m, const Triple& k) const {
  double sum = 0;
  for (int bx = -aliases[0]; bx <= aliases[0]; bx++) {
    for (int by = -aliases[1]; by <= aliases[1]; by++) {
      for (int bz = -aliases[2]; bz <= aliases[2]; bz++) {
        const auto& size = settings.size;
        const std::array<int, 3> alias = {m[0] + bx * size[0], m[1] + by * size[1], m[2] + bz * size[2]};
        const Triple q = waveVector(reciprocal, alias[0], alias[1], alias[2]);
        double term = (k[0] * q[0] + k[1] * q[1] + k[2] * q[2]) / squaredNorm(q) *
                      std::exp(-squaredNorm(q) / (4 * settings.alpha * settings.alpha));
        for (int axis = 0; axis < 3; axis++) term *= squaredWindow(alias[axis], size[axis], settings.order);
        sum += term;
      }
    }
  }
  return sum;
}

inline double Influence::at(const std::array<int, 3>& index, const std::array<int, 3>& m, const Triple& k) const {
  const double k2 = squaredNorm(k);
  if (aliases[0] + aliases[1] + aliases[2] > 0) {
    return prefactor / k2 * aliasedNumerator(m, k) * inverseDenominator[0][index[0]] * inverseDenominator[1][index[1]] *
           inverseDenominator[2][index[2]];
  }
  const double value = prefactor / k2 * separable[0][index[0]] * separable[1][index[1]] * separable[2][index[2]];
  return isTilted ? value * std::exp(-k2 / (4 * settings.alpha * settings.alpha)) : value;
}

// The same values as the general case, in loops that vectorise: a barostat needs new tables at every step.
template <class Real>
void Influence::fillOrthogonalRow(int ix, int iz, const std::array<Real*, tableCount>& rows) const {
  const int ny = settings.size[1];
  const double kx = waveNumbers[0][ix], kz = waveNumbers[2][iz], *ky = waveNumbers[1].data();
  const double sx = signedWaveNumbers[0][ix], sz = signedWaveNumbers[2][iz], *sy = signedWaveNumbers[1].data();
  const double common = prefactor * separable[0][ix] * separable[2][iz], *alongY = separable[1].data();
  const double damping = 0.5 / (settings.alpha * settings.alpha);
  double g[maxSize], c[maxSize];
  for (int iy = 0; iy < ny; iy++) c[iy] = 1 / (kx * kx + kz * kz + ky[iy] * ky[iy]);
  if (ix + iz == 0) c[0] = 0;
  for (int iy = 0; iy < ny; iy++) g[iy] = common * alongY[iy] * c[iy], c[iy] = -2 * c[iy] - damping;
  const auto fill = [&](int table, auto factor) {
    Real* const row = rows[table];
    if (row == nullptr) return;
    for (int iy = 0; iy < ny; iy++) row[iy] = static_cast<Real>(g[iy] * factor(iy));
  };
  // The mean of a·b over both signs of the highest modes.
  const auto product = [](double a, double signedA, double b, double signedB) {
    return signedA * signedB + (a - signedA) * (b - signedB);
  };
  fill(potential, [](int) { return 1; });
  fill(firstField, [&](int) { return sx; });
  fill(firstField + 1, [&](int iy) { return sy[iy]; });
  fill(firstField + 2, [&](int) { return sz; });
  fill(firstVirial, [&](int iy) { return 1 + c[iy] * kx * kx; });
  fill(firstVirial + 1, [&](int iy) { return 1 + c[iy] * ky[iy] * ky[iy]; });
  fill(firstVirial + 2, [&](int iy) { return 1 + c[iy] * kz * kz; });
  fill(firstVirial + 3, [&](int iy) { return c[iy] * product(kx, sx, ky[iy], sy[iy]); });
  fill(firstVirial + 4, [&](int iy) { return c[iy] * product(kx, sx, kz, sz); });
  fill(firstVirial + 5, [&](int iy) { return c[iy] * product(ky[iy], sy[iy], kz, sz); });
}

template <class Real>
void Influence::fillRow(int ix, int iz, const std::array<Real*, tableCount>& rows) const {
  if (!isTilted && aliases[0] + aliases[1] + aliases[2] == 0) return fillOrthogonalRow(ix, iz, rows);
  const auto& size = settings.size;
  for (int iy = 0; iy < size[1]; iy++) {
    // The highest mode of an even axis is its own mirror image, so it takes the mean over both signs.
    const bool isHighest = 2 * ix == size[0] || 2 * iy == size[1] || 2 * iz == size[2];
    const int signs = ix + iy + iz == 0 ? 0 : isHighest ? 2 : 1;
    std::array<double, tableCount> values{};
    for (int sign = 0; sign < signs; sign++) {
      const auto wave = [sign](int index, int n) {
        return sign == 1 && 2 * index == n ? -index : signedIndex(index, n);
      };
      const std::array<int, 3> m = {wave(ix, size[0]), wave(iy, size[1]), wave(iz, size[2])};
      const Triple k = waveVector(reciprocal, m[0], m[1], m[2]);
      const double g = at({ix, iy, iz}, m, k) * (isHighest ? 0.5 : 1);
      values[potential] += g;
      for (int axis = 0; axis < 3; axis++) values[firstField + axis] += g * k[axis];
      if (rows[firstVirial] == nullptr) continue;
      const Tensor factor = virialFactor(k, settings.alpha);
      for (int part = 0; part < 6; part++) values[firstVirial + part] += g * factor[part];
    }
    for (int table = 0; table < tableCount; table++) {
      if (rows[table] != nullptr) rows[table][iy] = static_cast<Real>(values[table]);
    }
  }
}

template void Influence::fillRow(int, int, const std::array<float*, tableCount>&) const;
template void Influence::fillRow(int, int, const std::array<double*, tableCount>&) const;

}  // namespace mobilis::electrostatics
