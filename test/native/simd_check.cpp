// Each operation of native/simd against scalar code, on seeded random lanes. It prints the operations that fail, and
// then the number of operations that it tried. simd.test.ts compiles it for each instruction set.
#include <algorithm>
#include <cstdio>
#include <map>
#include <random>
#include <string>

#include "simd/gather.hpp"
#include "simd/mask.hpp"
#include "simd/math.hpp"
#include "simd/shuffle.hpp"

namespace mobilis::MOBILIS_ISA {

class Checks {
 public:
  explicit Checks(unsigned seed) : random(seed) {}

  int report() {
    for (int round = 0; round < 500; round++) {
      ofBothTypes<Floats>("float");
      ofBothTypes<Doubles>("double");
      ofFloats();
      ofDoubles();
    }
    for (const auto& [name, isRight] : results) {
      if (!isRight) std::printf("wrong: %s\n", name.c_str());
    }
    std::printf("%zu operations\n", results.size());
    return 0;
  }

 private:
  template <class Vector>
  Vector draw(double low, double high) {
    Vector values{};
    for (int lane = 0; lane < widthOf<Vector>; lane++)
      values[lane] = std::uniform_real_distribution<>(low, high)(random);
    return values;
  }

  void holds(const std::string& name, bool isRight) { results.emplace(name, true).first->second &= isRight; }

  template <class Vector, class Expected>
  void lanesAre(const std::string& name, Vector actual, const Expected& expected, double relative = 0,
                double absolute = 0) {
    for (int lane = 0; lane < widthOf<Vector>; lane++) {
      const double wanted = expected(lane);
      holds(name, std::abs(actual[lane] - wanted) <= relative * std::abs(wanted) + absolute);
    }
  }

  template <class Vector>
  void ofBothTypes(const std::string& type) {
    using Real = ScalarOf<Vector>;
    constexpr int width = widthOf<Vector>;
    const double rounding = holdsFloats<Vector> ? 3e-7 : 5e-16;
    const auto a = draw<Vector>(-30, 30), b = draw<Vector>(-30, 30), positive = draw<Vector>(1e-3, 1e3);
    lanesAre("abs " + type, abs(a), [&](int k) { return std::abs(a[k]); });
    lanesAre("sqrt " + type, sqrt(positive), [&](int k) { return std::sqrt(positive[k]); });
    lanesAre(
        "reciprocal " + type, reciprocal(positive), [&](int k) { return 1.0 / positive[k]; }, rounding);
    lanesAre(
        "inverseSqrt " + type, inverseSqrt(positive), [&](int k) { return std::pow(positive[k], -0.5); }, rounding);
    lanesAre(
        "exp2 " + type, exp2(a), [&](int k) { return std::pow(2.0, a[k]); }, holdsFloats<Vector> ? 3e-7 : 2e-14);
    const Real terms[] = {2, 3, 5, 7, 11};
    const auto horner = [&](int k) {
      return 2 + positive[k] * (3 + positive[k] * (5 + positive[k] * (7 + positive[k] * 11.0)));
    };
    lanesAre("polynomialOf " + type, polynomialOf<5>(positive, terms), horner, 4 * rounding);

    const unsigned chosen = random();
    unsigned below = 0;
    double total = 0;
    for (int k = 0; k < width; k++) below |= static_cast<unsigned>(a[k] < b[k]) << k, total += positive[k];
    holds("lanesBelow " + type, lanesBelow(a, b) == below);
    lanesAre("keepBelow " + type, keepBelow(chosen, a, b, positive),
             [&](int k) { return (chosen & below) >> k & 1 ? positive[k] : 0; });
    holds("addLanes " + type, std::abs(addLanes(positive) - total) <= 4 * rounding * total);

    Vector rows[width], before[width];
    for (int k = 0; k < width; k++) before[k] = rows[k] = draw<Vector>(0, 1);
    transpose(rows);
    for (int row = 0; row < width; row++)
      lanesAre("transpose " + type, rows[row], [&](int k) { return before[k][row]; });

    Real table[2 * leastTableLength];
    for (Real& entry : table) entry = draw<Vector>(0, 1)[0];
    const int length = 1 + random() % (2 * leastTableLength);
    IndicesOf<Vector> indices{};
    for (int k = 0; k < width; k++) indices[k] = random() % length;
    lanesAre("lookUp " + type, lookUp<Vector>(table, length, indices), [&](int k) { return table[indices[k]]; });
    store(table + 1, a);
    lanesAre("load and store " + type, load<Vector>(table + 1), [&](int k) { return a[k]; });
  }

  void ofFloats() {
    const auto a = draw<Floats>(-30, 30), b = draw<Floats>(-30, 30), positive = draw<Floats>(1e-3, 1e3);
    const auto inverseRoot = [&](int k) { return std::pow(positive[k], -0.5); };
    lanesAre("min", min(a, b), [&](int k) { return std::min<double>(a[k], b[k]); });
    lanesAre("max", max(a, b), [&](int k) { return std::max<double>(a[k], b[k]); });
    lanesAre("inverseSqrt<11>", inverseSqrt<11>(positive), inverseRoot, 0x1p-11);
    lanesAre("inverseSqrt<14>", inverseSqrt<14>(positive), inverseRoot, 0x1p-14);
    lanesAre("twiceInverseSqrt", 0.5F * twiceInverseSqrt(positive), inverseRoot, 3e-7);
    lanesAre(
        "exp2<18>", exp2<18>(a), [&](int k) { return std::pow(2.0, a[k]); }, 0x1p-18);
    lanesAre("fractionOf", fractionOf(positive), [&](int k) { return std::fmod(positive[k], 1); });
    const auto angle = draw<Floats>(-M_PI_2, M_PI_2);
    lanesAre(
        "sine", sineAndCosine(angle).first, [&](int k) { return std::sin(1.0 * angle[k]); }, 0, 7e-7);
    lanesAre(
        "cosine", sineAndCosine(angle).second, [&](int k) { return std::cos(1.0 * angle[k]); }, 0, 7e-7);

    const unsigned bits = random() % (1U << floatLanes);
    lanesAre("maskOfLanes", maskOfLanes(bits), [&](int k) { return bits >> k & 1 ? -1 : 0; });
    holds("laneBits", laneBits(maskOfLanes(bits)) == bits);
    unsigned visited = 0;
    forEachLane(bits, [&](int lane) { visited += 1U << lane; });
    holds("forEachLane", visited == bits);

    const auto joined = [&](int k) { return k < floatLanes ? a[k] : b[k - floatLanes]; };
    lanesAre("evenLanes", evenLanes(a, b), [&](int k) { return joined(2 * k); });
    lanesAre("oddLanes", oddLanes(a, b), [&](int k) { return joined(2 * k + 1); });
    Floats rows[floatLanes];
    for (Floats& row : rows) row = draw<Floats>(0, 1);
    const auto largest = [&](int row) {
      float most = 0;
      for (int k = 0; k < floatLanes; k++) most = std::max<float>(most, rows[row][k]);
      return most;
    };
    lanesAre("reduceRows", reduceRows([&](int row) { return rows[row]; }, [](Floats p, Floats q) { return max(p, q); }),
             largest);
    const auto entry = [](auto row, int column) { return 4.0F * row + static_cast<float>(column); };
    LaneTable table;
    for (int first = 0; first < LaneTable::size; first += floatLanes) {
      Floats row{};
      for (int k = 0; k < floatLanes; k++) row[k] = static_cast<float>(first + k);
      table.set(first, {entry(row, 0), entry(row, 1), entry(row, 2), entry(row, 3)});
    }
    const Ints index = wholePartOf(positive);
    lanesAre("wholePartOf", index, [&](int k) { return static_cast<int>(positive[k]); });
    for (int column = 0; column < 4; column++) {
      lanesAre("LaneTable", table[index][column],
               [&](int k) { return entry(static_cast<float>(index[k] % LaneTable::size), column); });
    }
  }

  void ofDoubles() {
    const auto a = draw<Doubles>(-30, 30), positive = draw<Doubles>(1e-3, 1e3);
    lanesAre("nearestWhole", nearestWhole(a), [&](int k) { return std::nearbyint(a[k]); });
    lanesAre(
        "inverseSqrt<40>", inverseSqrt<40>(positive), [&](int k) { return std::pow(positive[k], -0.5); }, 0x1p-40);

    const unsigned byte = random() % 256, bits = byte % (1U << doubleLanes);
    double packed[doubleLanes];
    int numbers[8], count = 0;
    storeLanes(packed, bits, a);
    forEachLane(bits, [&](int lane) { holds("storeLanes", packed[count++] == a[lane]); });
    holds("countLanes", countLanes(bits) == count);
    const int *end = appendSetBits(numbers, 40, byte), *next = numbers;
    forEachLane(byte, [&](int bit) { holds("appendSetBits", *next++ == 40 + bit); });
    holds("appendSetBits", next == end);

    double records[doubleLanes][4], copies[doubleLanes][4];
    for (auto& record : records) std::generate_n(record, 4, [&] { return draw<Doubles>(0, 1)[0]; });
    const Quad quad = loadQuad([&](int lane) { return records[doubleLanes - 1 - lane]; });
    storeQuad(quad, [&](int lane) { return copies[lane]; });
    const Doubles fields[] = {quad.xyz.x, quad.xyz.y, quad.xyz.z, quad.w};
    for (int field = 0; field < 4; field++) {
      lanesAre("loadQuad", fields[field], [&](int k) { return records[doubleLanes - 1 - k][field]; });
      lanesAre("storeQuad", fields[field], [&](int k) { return copies[k][field]; });
    }
  }

  std::mt19937 random;
  std::map<std::string, bool> results;
};

}  // namespace mobilis::MOBILIS_ISA

int main() { return mobilis::MOBILIS_ISA::Checks(1).report(); }
