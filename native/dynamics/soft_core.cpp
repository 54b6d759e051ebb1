// The forces of a solute that is being switched off. Their equations are in src/dynamics/forces/soft-core.ts.
#include "dynamics/kernel.hpp"
#include "pair_laws/switching.hpp"

namespace mobilis::dynamics {
namespace {

// `apart` leads from the second atom to the first.
void book(World& world, std::array<int, 2> rows, const Point& apart, double energy, double forceOverR) {
  Virial virial{};
  addVirial(virial, apart, apart * forceOverR);
  world.tally.energy[pairSource] += energy;
  world.tally.add(pairSource, virial);
  if (world.tally.wantsPerAtom) world.share(pairSource, rows.data(), 2, energy, virial);
}

class SoftCore : public Kernel {
 public:
  SoftCore(const Values& settings, const Values&, World& world)
      : soluteAtoms(settings.integer("soluteAtoms", 1, world.atoms.count)),
        c12(settings.rows("c12", soluteAtoms)),
        c6(settings.exactly("c6", c12.size())),
        shifts(settings.exactly("shifts", 2)),
        rows(settings.indices("rows", 1, world.atoms.count)),
        classes(settings.indices("classes", 1, static_cast<int>(c12.size() / soluteAtoms))),
        cutoff(settings.number("cutoff")),
        lambda(settings.number("lambda")),
        softening(settings.number("softening")),
        switching(settings.number("switchForm"), settings.rows("switchTerms")) {
    settings.exactly("classes", rows.size());
    if (!world.hasTopology) throw std::invalid_argument("a soft core needs atoms that keep their rows");
  }

  // Atoms are wrapped only now, so each pair keeps its periodic image until the next lists. Those that the switch may
  // reach come last, which keeps the branch on it predictable.
  void rebuild(World& world) override {
    const double* x = world.atoms.x();
    pairs.clear();
    far.clear();
    for (int atom = 0; atom < soluteAtoms; atom++) {
      for (std::size_t k = 0; k < rows.size(); k++) {
        const std::size_t entry = static_cast<std::size_t>(classes[k]) * soluteAtoms + atom;
        if (c6[entry] == 0) continue;
        const Point raw = Point::at(x, atom) - Point::at(x, rows[k]), apart = world.box.nearestImage(raw);
        const double r = norm(apart);
        if (!(r < cutoff + world.skin)) continue;
        const Point turns = world.box.fractional(world.box.origin() + apart - raw);
        (r < switching.from ? pairs : far)
            .push_back({atom,
                        rows[k],
                        {std::round(turns.x), std::round(turns.y), std::round(turns.z)},
                        lambda * c12[entry],
                        lambda * c6[entry],
                        softening * c12[entry] / c6[entry]});
      }
    }
    pairs.insert(pairs.end(), far.begin(), far.end());
  }

  void force(World& world) override {
    const double* x = world.atoms.x();
    double* f = world.atoms.f();
    const Box box = world.box;
    const bool isBooked = world.tally.wantsVirial;
    for (const Pair& pair : pairs) {
      const Point apart =
          Point::at(x, pair.atom) - Point::at(x, pair.row) + box.translation(pair.turns.x, pair.turns.y, pair.turns.z);
      const double r2 = dot(apart, apart), r6 = r2 * r2 * r2;
      if (!(r2 < cutoff * cutoff)) continue;
      const Factors s = factorsAt(r2, r6);
      const double w = 1 / (r6 + pair.core), repulsion = pair.c12 * w * w, dispersion = pair.c6 * w;
      const double bySixthPower = repulsion * (s.slope12 - 2 * w * s.of12) - dispersion * (s.slope6 - w * s.of6);
      const double forceOverR = -6 * r2 * r2 * bySixthPower;
      (apart * forceOverR).addTo(f, pair.atom);
      (apart * -forceOverR).addTo(f, pair.row);
      if (isBooked) book(world, {pair.atom, pair.row}, apart, repulsion * s.of12 - dispersion * s.of6, forceOverR);
    }
  }

 private:
  struct Pair {
    int atom, row;
    Point turns;
    double c12, c6, core;
  };
  // The slopes are with respect to r⁶.
  struct Factors {
    double of12, of6, slope12, slope6;
  };

  Factors factorsAt(double r2, double r6) const {
    if (r2 <= switching.from * switching.from)
      return {1 - shifts[0] * r6 * r6, 1 - shifts[1] * r6, -2 * shifts[0] * r6, -shifts[1]};
    const double inverse = 1 / std::sqrt(r2);
    const auto twelfth = switching(r2, inverse, 12.0, 0.0), sixth = switching(r2, inverse, 0.0, -6.0);
    const double high = twelfth.energy - shifts[0], low = sixth.energy - shifts[1];
    return {r6 * r6 * high, r6 * low, r6 * (2 * high - r2 * twelfth.forceOverR / 6), low - r2 * sixth.forceOverR / 6};
  }

  int soluteAtoms;
  std::vector<double> c12, c6, shifts;
  std::vector<int> rows, classes;
  double cutoff, lambda, softening;
  pair_laws::Switching<double> switching;
  std::vector<Pair> pairs, far;
};

class InnerCoulomb : public Kernel {
 public:
  InnerCoulomb(const Values& settings, const Values&, World& world)
      : whole(std::min<std::size_t>(settings.rows("walk", 2).size() / 2 + 1, world.atoms.count)),
        walk(settings.indices("walk", 2, static_cast<int>(whole.size()))),
        pairs(settings.indices("pairs", 2, static_cast<int>(whole.size()))),
        products(settings.exactly("products", pairs.size() / 2)) {
    if (!world.hasTopology) throw std::invalid_argument("inner pairs need atoms that keep their rows");
  }

  void force(World& world) override {
    const double* x = world.atoms.x();
    double* f = world.atoms.f();
    for (std::size_t k = 0; k < walk.size(); k += 2)
      whole[walk[k + 1]] = whole[walk[k]] + world.box.nearestImage(Point::at(x, walk[k + 1]) - Point::at(x, walk[k]));
    for (std::size_t k = 0; k < products.size(); k++) {
      const int first = pairs[2 * k], second = pairs[2 * k + 1];
      const Point apart = whole[first] - whole[second];
      const double inverse = 1 / norm(apart), energy = products[k] * inverse, forceOverR = energy * inverse * inverse;
      (apart * forceOverR).addTo(f, first);
      (apart * -forceOverR).addTo(f, second);
      if (!world.tally.wantsVirial) continue;
      book(world, {first, second}, apart, energy, forceOverR);
      world.tally.coulomb += energy;
    }
  }

 private:
  // From the first atom.
  std::vector<Point> whole;
  std::vector<int> walk, pairs;
  std::vector<double> products;
};

const Registration registrations[] = {{"soft core", construct<SoftCore>}, {"inner coulomb", construct<InnerCoulomb>}};

}  // namespace
}  // namespace mobilis::dynamics
