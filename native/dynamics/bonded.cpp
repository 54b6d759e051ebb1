// Terms over listed atoms: bonds, angles, torsions and special pairs. A new one is a law and a registration here, and
// its twin in src/dynamics/forces/bonded-laws.ts.
#include <numeric>

#include "dynamics/pair.hpp"
#include "dynamics/screening.hpp"
#include "pair_laws/registry.hpp"
#include "pair_laws/switching.hpp"

namespace mobilis::dynamics {
namespace {

// An energy and its derivative by the internal coordinate.
struct Term {
  double energy = 0, slope = 0, coulomb = 0;
  enum { sound, strained, broken } health = sound;
};

// Below this sine an angle counts as flat, and its force fades to zero rather than lose its direction.
constexpr double leastSine = 0.001;

// A geometry takes the vectors from each atom to the next, and gives its coordinate and the gradient on each atom.
struct Distance {
  static constexpr int arity = 2;
  static double measure(const Point* links, Point* gradient) {
    const double r = norm(links[0]);
    gradient[1] = links[0] * (r > 0 ? 1 / r : 0);
    gradient[0] = -gradient[1];
    return r;
  }
};

struct Angle {
  static constexpr int arity = 3;
  static double measure(const Point* links, Point* gradient) {
    const double toFirst = 1 / norm(links[0]), toLast = 1 / norm(links[1]);
    const Point a = links[0] * -toFirst, b = links[1] * toLast;
    const double cosine = std::clamp(dot(a, b), -1.0, 1.0), sine = std::max(std::sqrt(1 - cosine * cosine), leastSine);
    gradient[0] = (a * cosine - b) * (toFirst / sine);
    gradient[2] = (b * cosine - a) * (toLast / sine);
    gradient[1] = -(gradient[0] + gradient[2]);
    return std::acos(cosine);
  }
};

// cos θ, whose gradient is smooth at a straight angle too.
struct AngleCosine {
  static constexpr int arity = 3;
  static double measure(const Point* links, Point* gradient) {
    const double toFirst = 1 / norm(links[0]), toLast = 1 / norm(links[1]);
    const Point a = links[0] * -toFirst, b = links[1] * toLast;
    const double cosine = dot(a, b);
    gradient[0] = (b - a * cosine) * toFirst;
    gradient[2] = (a - b * cosine) * toLast;
    gradient[1] = -(gradient[0] + gradient[2]);
    return cosine;
  }
};

// A cosine and a sine, times one positive factor.
struct Direction {
  double cosine, sine;
};

// The dihedral angle as a direction, with the gradient of the angle. Blondel and Karplus, J. Comput. Chem. 17, 1132
// (1996). Trans is π.
struct TorsionDirection {
  static constexpr int arity = 4;
  static Direction measure(const Point* links, Point* gradient) {
    const Point m = cross(links[0], links[1]), n = cross(links[1], links[2]);
    const double axis2 = dot(links[1], links[1]), axis = std::sqrt(axis2), m2 = dot(m, m), n2 = dot(n, n);
    const bool isDefined = m2 > 0 && n2 > 0;
    gradient[0] = m * (isDefined ? -axis / m2 : 0);
    gradient[3] = n * (isDefined ? axis / n2 : 0);
    const Point shared =
        gradient[3] * (dot(links[2], links[1]) / axis2) - gradient[0] * (dot(links[0], links[1]) / axis2);
    gradient[1] = shared - gradient[0];
    gradient[2] = -shared - gradient[3];
    return {dot(m, n), axis * dot(links[0], n)};
  }
};

struct Torsion {
  static constexpr int arity = 4;
  static double measure(const Point* links, Point* gradient) {
    const auto [cosine, sine] = TorsionDirection::measure(links, gradient);
    return std::atan2(sine, cosine);
  }
};

// For a law of more than one coordinate, which writes the gradient of its energy and gives a slope of 1.
struct Chain {
  const Point* links;
  Point* gradient;
};

template <int atomCount>
struct Whole {
  static constexpr int arity = atomCount;
  static Chain measure(const Point* links, Point* gradient) { return {links, gradient}; }
};

struct PlainLaw {
  explicit PlainLaw(const Values&) {}
};

// K, rest value
struct Harmonic : PlainLaw {
  using PlainLaw::PlainLaw;
  static constexpr int width = 2;
  Term operator()(double q, const double* c) const { return {c[0] * (q - c[1]) * (q - c[1]), 2 * c[0] * (q - c[1])}; }
};

// K, R₀, ε, σ
struct Fene : PlainLaw {
  using PlainLaw::PlainLaw;
  static constexpr int width = 4;
  Term operator()(double r, const double* c) const {
    const double slack = 1 - r * r / (c[1] * c[1]), capped = std::max(slack, 0.1);
    Term term{-0.5 * c[0] * c[1] * c[1] * std::log(capped), c[0] * r / capped};
    if (slack < 0.1) term.health = slack <= -3 ? Term::broken : Term::strained;
    const double s2 = c[3] * c[3] / (r * r), s6 = s2 * s2 * s2;
    if (s6 > 0.5) {
      term.energy += 4 * c[2] * s6 * (s6 - 1) + c[2];
      term.slope -= 48 * c[2] * s6 * (s6 - 0.5) / r;
    }
    return term;
  }
};

// K, d, n
struct Cosine : PlainLaw {
  using PlainLaw::PlainLaw;
  static constexpr int width = 3;
  Term operator()(double phi, const double* c) const {
    return {c[0] * (1 + c[1] * std::cos(c[2] * phi)), -c[0] * c[1] * c[2] * std::sin(c[2] * phi)};
  }
};

// K, χ₀
struct HarmonicImproper : Harmonic {
  using Harmonic::Harmonic;
  Term operator()(double phi, const double* c) const {
    Term term = Harmonic::operator()(std::abs(phi), c);
    term.slope *= std::clamp(std::sin(phi) / leastSine, -1.0, 1.0);
    return term;
  }
};

// K, φ₀, n
struct Periodic : PlainLaw {
  using PlainLaw::PlainLaw;
  static constexpr int width = 3;
  Term operator()(double phi, const double* c) const {
    return {c[0] * (1 + std::cos(c[2] * phi - c[1])), -c[0] * c[2] * std::sin(c[2] * phi - c[1])};
  }
};

// C₀ to C₅
struct RyckaertBellemans : PlainLaw {
  using PlainLaw::PlainLaw;
  static constexpr int width = 6;
  Term operator()(double phi, const double* c) const {
    const double cosine = -std::cos(phi);
    double energy = 0, byCosine = 0;
    for (int n = width; n-- > 0;) {
      byCosine = byCosine * cosine + energy;
      energy = energy * cosine + c[n];
    }
    return {energy, byCosine * std::sin(phi)};
  }
};

// K, ξ₀
struct HarmonicTorsion : Harmonic {
  using Harmonic::Harmonic;
  Term operator()(double phi, const double* c) const {
    return Harmonic::operator()(c[1] + std::remainder(phi - c[1], 2 * M_PI), c);
  }
};

// K, r₀
struct GromosBond : PlainLaw {
  using PlainLaw::PlainLaw;
  static constexpr int width = 2;
  Term operator()(double r, const double* c) const {
    const double excess = r * r - c[1] * c[1];
    return {c[0] * excess * excess, 4 * c[0] * r * excess};
  }
};

// D, α, r₀
struct MorseBond : PlainLaw {
  using PlainLaw::PlainLaw;
  static constexpr int width = 3;
  Term operator()(double r, const double* c) const {
    const double decay = std::exp(c[1] * (c[2] - r));
    return {c[0] * (1 - decay) * (1 - decay), 2 * c[0] * c[1] * decay * (1 - decay)};
  }
};

// K, θ₀
struct GromosAngle : PlainLaw {
  using PlainLaw::PlainLaw;
  static constexpr int width = 2;
  Term operator()(double cosine, const double* c) const {
    const double excess = cosine - std::cos(c[1]);
    return {c[0] * excess * excess, 2 * c[0] * excess};
  }
};

// K
struct CosineAngle : PlainLaw {
  using PlainLaw::PlainLaw;
  static constexpr int width = 1;
  Term operator()(double cosine, const double* c) const { return {c[0] * (1 + cosine), c[0]}; }
};

// K, θ₀, K_u, r_u
struct UreyBradley : Harmonic {
  using Harmonic::Harmonic;
  static constexpr int width = 4;
  Term operator()(const Chain& chain, const double* c) const {
    const Term bend = Harmonic::operator()(Angle::measure(chain.links, chain.gradient), c);
    const Point span = chain.links[0] + chain.links[1];
    Point along[2];
    const Term stretch = Harmonic::operator()(Distance::measure(&span, along), c + 2);
    chain.gradient[0] = chain.gradient[0] * bend.slope + along[0] * stretch.slope;
    chain.gradient[1] = chain.gradient[1] * bend.slope;
    chain.gradient[2] = chain.gradient[2] * bend.slope + along[1] * stretch.slope;
    return {bend.energy + stretch.energy, 1};
  }
};

// a₀ + Σ (aₙ cos nφ + bₙ sin nφ), by turning a unit vector rather than by calling trigonometric functions.
Term sumSeries(const Direction& direction, const double* c, int width) {
  const double length = std::sqrt(direction.cosine * direction.cosine + direction.sine * direction.sine);
  const Direction step = length > 0 ? Direction{direction.cosine / length, direction.sine / length} : Direction{1, 0};
  Direction turn = step;
  Term term{c[0]};
  for (int n = 1; 2 * n < width; n++) {
    term.energy += c[2 * n - 1] * turn.cosine + c[2 * n] * turn.sine;
    term.slope += n * (c[2 * n] * turn.cosine - c[2 * n - 1] * turn.sine);
    turn = {turn.cosine * step.cosine - turn.sine * step.sine, turn.sine * step.cosine + turn.cosine * step.sine};
  }
  return term;
}

// a₀, a₁, b₁, a₂, …
struct TorsionSeries {
  int width;
  explicit TorsionSeries(const Values& settings) : width(settings.integer("width", 1, 1000)) {}
  Term operator()(const Direction& direction, const double* c) const { return sumSeries(direction, c, width); }
};

// C₁ to C₄
struct FourierTorsion : PlainLaw {
  using PlainLaw::PlainLaw;
  static constexpr int width = 4;
  Term operator()(const Direction& direction, const double* c) const {
    const double series[] = {(c[0] + c[1] + c[2] + c[3]) / 2, c[0] / 2, 0, -c[1] / 2, 0, c[2] / 2, 0, -c[3] / 2, 0};
    return sumSeries(direction, series, std::size(series));
  }
};

// The points of a map along an angle, and the number of its first patch. See src/dynamics/forces/cmap-grid.ts.
struct CorrectionMap {
  static constexpr int width = 2, patchTerms = 16;
  std::vector<double> patches;

  explicit CorrectionMap(const Values& settings) : patches(settings.rows("patches", patchTerms)) {
    if (settings.has("adaptedPlaces")) throw std::invalid_argument("a map cannot be adapted");
    const auto maps = settings.indices("coefficients", width, INT32_MAX);
    for (std::size_t k = 0; k < maps.size(); k += width) {
      const std::size_t size = maps[k];
      if (size == 0 || size * size + maps[k + 1] > patches.size() / patchTerms)
        throw std::invalid_argument("a map is out of range");
    }
  }

  Term operator()(const Chain& chain, const double* c) const {
    const double size = c[0], perRadian = size / (2 * M_PI);
    Point ofPhi[5], ofPsi[5];
    const double phi = (Torsion::measure(chain.links, ofPhi) + M_PI) * perRadian;
    const double psi = (Torsion::measure(chain.links + 1, ofPsi + 1) + M_PI) * perRadian;
    // The comparison also catches NaN.
    const auto cellOf = [size](double along) { return along < size ? std::max(0.0, std::floor(along)) : size - 1; };
    const double i = cellOf(phi), j = cellOf(psi), t = phi - i, u = psi - j;
    const double* patch = &patches[patchTerms * static_cast<std::size_t>(c[1] + i * size + j)];
    double energy = 0, byT = 0, byU = 0;
    for (int m = 3; m >= 0; m--) {
      const double* p = patch + 4 * m;
      byU = byU * u + energy;
      energy = energy * u + p[0] + t * (p[1] + t * (p[2] + t * p[3]));
      byT = byT * u + p[1] + t * (2 * p[2] + 3 * t * p[3]);
    }
    for (int k = 0; k < 5; k++) chain.gradient[k] = (ofPhi[k] * byT + ofPsi[k] * byU) * perRadian;
    return {energy, 1};
  }
};

// c12, c6, C·q·q
struct ListedPair : PlainLaw {
  using PlainLaw::PlainLaw;
  static constexpr int width = 3;
  Term operator()(double r, const double* c) const {
    const double inverse = 1 / r, coulomb = c[2] * inverse;
    const auto [energy, forceOverR] = pair_laws::lennardJones<double>(inverse * inverse, 12 * c[0], 6 * c[1]);
    return {energy + coulomb, -forceOverR * r - coulomb * inverse, coulomb};
  }
};

// The terms of the law and its offset, with the special factor in them; then the square of their cutoff, C·q·q, the
// Coulomb factor and cutoff²
template <class PairLaw>
struct SpecialPair {
  static constexpr int width = PairLaw::termCount + 5;
  PairLaw law;
  Screening screening;
  ShapedCoulombLaw<double> shaped;
  pair_laws::Switching<double> switching;
  explicit SpecialPair(const Values& settings)
      : law(lawIn<PairLaw>(settings)),
        screening(settings),
        shaped(settings),
        switching(settings.number("switchForm"), settings.rows("switchTerms")) {}

  Term operator()(double r, const double* row) const {
    Term term;
    const double inverse = 1 / r, *c = row + PairLaw::termCount;
    if (r * r < c[1]) {
      double terms[PairLaw::termCount];
      for (int k = 0; k < PairLaw::termCount; k++) terms[k] = PairLaw::scaleOf(k) * row[k];
      const auto [energy, forceOverR] =
          pair_laws::switchedAt<pair_laws::ScalarMath>(law, switching, r * r, inverse, terms);
      term = {energy - c[0], -forceOverR * r};
    }
    if (r * r < c[4] && shaped.isGiven) {
      const auto [energy, forceOverR] = shaped(r * r, inverse, c[2] * c[3]);
      term = {term.energy + energy, term.slope - forceOverR * r, energy};
    } else if (r * r < c[4]) {
      const double x = screening.alpha * r, gauss = std::exp(-x * x), t = 1 / (1 + Screening::tScale * x);
      double sum = 0;
      for (int k = Screening::termCount; k-- > 0;) sum = (sum + screening.polynomial[k]) * t;
      term.coulomb = c[2] * (sum * gauss - 1 + c[3]) * inverse;
      term.energy += term.coulomb;
      term.slope -= (term.coulomb + c[2] * screening.twoOverRootPi * screening.alpha * gauss) * inverse;
    }
    return term;
  }
};

// Terms write their forces side by side, and each atom then sums its own, so no two threads touch one atom.
template <class Geometry, class Law>
class Listed : public Kernel {
  static constexpr int arity = Geometry::arity;

 public:
  Listed(const Values& settings, const Values&, World& world)
      : law(settings),
        adapted(settings),
        source(static_cast<Source>(settings.integer("source", 0, sourceCount - 1))),
        coefficients(settings.rows("coefficients", law.width)),
        rows(settings.indices("rows", arity, world.atoms.count)),
        types(settings.indices("types", 1, static_cast<int>(coefficients.size() / law.width))),
        atomCount(world.atoms.count),
        starts(atomCount + 2),
        shares(rows.size()),
        forces(rows.size()) {
    settings.exactly("rows", arity * types.size());
    for (const int row : rows) starts[row + 2]++;
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    for (std::size_t share = 0; share < rows.size(); share++)
      shares[starts[rows[share] + 1]++] = static_cast<int>(share);
  }

  void force(World& world) override {
    const int count = static_cast<int>(types.size());
    energy = 0;
    if (count == 0) return;
    if (world.atoms.count != atomCount) throw std::invalid_argument("atoms with bonds were lost");
    adapted.apply(signals, [&](int place, double value) { coefficients[place] = value; });
    std::vector<Sums> sums(World::chunkCount(count));
    const auto evaluate = [&](int begin, int end) {
      sums[begin / World::chunkLength] = evaluateTerms(world, begin, end);
    };
    if (world.tally.wantsPerAtom) {
      for (int k = 0; k < count; k += World::chunkLength) evaluate(k, std::min(count, k + World::chunkLength));
    } else {
      world.forEachChunk(count, evaluate);
    }
    for (const Sums& sum : sums) {
      energy += sum.energy;
      world.tally.energy[source] += sum.energy;
      world.tally.coulomb += sum.coulomb;
      world.tally.add(source, sum.virial);
    }
    double* f = world.atoms.f();
    world.forEachChunk(atomCount, [&](int begin, int end) {
      for (int row = begin; row < end; row++) {
        for (int k = starts[row]; k < starts[row + 1]; k++) forces[shares[k]].addTo(f, row);
      }
    });
  }

  Values query(World&, const std::string& /*question*/) override { return {{{"energy", {energy}}}}; }

 private:
  struct Sums {
    double energy = 0, coulomb = 0;
    Virial virial{};
  };

  Sums evaluateTerms(World& world, int begin, int end) {
    Sums sums;
    const double* x = world.atoms.x();
    for (std::size_t index = begin; index < static_cast<std::size_t>(end); index++) {
      const int* atoms = &rows[arity * index];
      Point links[arity - 1];
      Point* f = &forces[arity * index];
      for (int k = 0; k + 1 < arity; k++)
        links[k] = world.box.nearestImage(Point::at(x, atoms[k + 1]) - Point::at(x, atoms[k]));
      const Term term =
          law(Geometry::measure(links, f), &coefficients[law.width * static_cast<std::size_t>(types[index])]);
      for (int k = 0; k < arity; k++) f[k] = f[k] * -term.slope;
      if (term.health != Term::sound) {
        const std::vector<double> ids = {1.0 * world.atoms.id()[atoms[0]], 1.0 * world.atoms.id()[atoms[1]]};
        if (term.health == Term::broken) throw Failure("fene", ids);
        world.notify("fene-long", ids);
      }
      if (world.tally.wantsVirial) book(world, atoms, links, f, term, sums);
    }
    return sums;
  }

  void book(World& world, const int* atoms, const Point* links, const Point* f, const Term& term, Sums& sums) const {
    Virial virial{};
    Point position;
    for (int k = 1; k < arity; k++) addVirial(virial, position = position + links[k - 1], f[k]);
    sums.energy += term.energy;
    sums.coulomb += term.coulomb;
    for (int k = 0; k < 6; k++) sums.virial[k] += virial[k];
    if (world.tally.wantsPerAtom) world.share(source, atoms, arity, term.energy, virial);
  }

  Law law;
  Adapted adapted;
  Source source;
  std::vector<double> coefficients;
  std::vector<int> rows, types;
  int atomCount;
  std::vector<int> starts, shares;
  std::vector<Point> forces;
  double energy = 0;
};

std::unique_ptr<Kernel> makeSpecialPairs(const Values& settings, const Values& state, World& world) {
  return pair_laws::Laws::with(lawNameIn(settings), [&](auto law) {
    return construct<Listed<Distance, SpecialPair<decltype(law)>>>(settings, state, world);
  });
}

const Registration registrations[] = {{"bond harmonic", construct<Listed<Distance, Harmonic>>},
                                      {"bond fene", construct<Listed<Distance, Fene>>},
                                      {"angle harmonic", construct<Listed<Angle, Harmonic>>},
                                      {"dihedral harmonic", construct<Listed<Torsion, Cosine>>},
                                      {"improper harmonic", construct<Listed<Torsion, HarmonicImproper>>},
                                      {"periodic torsion", construct<Listed<Torsion, Periodic>>},
                                      {"Ryckaert-Bellemans torsion", construct<Listed<Torsion, RyckaertBellemans>>},
                                      {"harmonic torsion", construct<Listed<Torsion, HarmonicTorsion>>},
                                      {"GROMOS bond", construct<Listed<Distance, GromosBond>>},
                                      {"Morse bond", construct<Listed<Distance, MorseBond>>},
                                      {"GROMOS angle", construct<Listed<AngleCosine, GromosAngle>>},
                                      {"cosine angle", construct<Listed<AngleCosine, CosineAngle>>},
                                      {"Urey-Bradley angle", construct<Listed<Whole<3>, UreyBradley>>},
                                      {"Fourier torsion", construct<Listed<TorsionDirection, FourierTorsion>>},
                                      {"torsion series", construct<Listed<TorsionDirection, TorsionSeries>>},
                                      {"cmap", construct<Listed<Whole<5>, CorrectionMap>>},
                                      {"listed pair", construct<Listed<Distance, ListedPair>>},
                                      {"special pairs", makeSpecialPairs}};

}  // namespace
}  // namespace mobilis::dynamics
