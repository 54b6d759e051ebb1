// Places that follow from those of atoms: virtual sites, and the displaced charge of four-site water. Their twins are
// virtual-sites.ts and four-site.ts in src/dynamics/forces.
#include "dynamics/kernel.hpp"

namespace mobilis::dynamics {
namespace {

void put(double* xyz, std::size_t row, const Point& value) {
  xyz[3 * row] = value.x;
  xyz[3 * row + 1] = value.y;
  xyz[3 * row + 2] = value.z;
}

Point normalTo(const Point& unit, const Point& v) { return v - unit * dot(unit, v); }

class VirtualSites : public Kernel {
 public:
  VirtualSites(const Values& settings, const Values&, World& world)
      : rows(settings.indices("rows", 4, world.atoms.count)),
        forms(settings.indices("forms", 1, formCount)),
        numbers(settings.exactly("numbers", 3 * forms.size())) {
    settings.exactly("rows", 4 * forms.size());
    if (!world.hasTopology) throw std::invalid_argument("virtual sites need atoms that keep their rows");
  }

  void afterMove(World& world) override {
    double* x = world.atoms.x();
    for (std::size_t site = 0; site < forms.size(); site++) {
      const int* own = &rows[4 * site];
      const Point place = Point::at(x, own[1]) + build(world.box, x, site, {}).offset;
      // A site stays in its own periodic image until the next lists.
      world.box.nearestImage(place - Point::at(x, own[0])).addTo(x, own[0]);
    }
  }

  void afterForce(World& world) override {
    double *f = world.atoms.f(), *v = world.atoms.v();
    const double* x = world.atoms.x();
    for (std::size_t site = forms.size(); site-- > 0;) {
      const int* own = &rows[4 * site];
      const Point force = Point::at(f, own[0]);
      put(f, own[0], {});
      put(v, own[0], {});
      if (dot(force, force) == 0) continue;
      const Built built = build(world.box, x, site, force);
      (force - built.onJ - built.onK).addTo(f, own[1]);
      built.onJ.addTo(f, own[2]);
      built.onK.addTo(f, own[3]);
      if (!world.tally.wantsVirial) continue;
      // The force terms have booked the force where the site is.
      Virial moved{};
      addVirial(moved, built.ij, built.onJ);
      addVirial(moved, built.ik, built.onK);
      addVirial(moved, -built.offset, force);
      world.tally.add(pairSource, moved);
      if (world.tally.wantsPerAtom) world.share(pairSource, own, 1, 0, moved);
    }
  }

  void postForce(World& world) override { afterForce(world); }

 private:
  enum Form { linear, fixedDistance, fixedAngle, formCount };
  struct Built {
    Point ij, ik, offset, onJ, onK;
  };

  // The site less x_i, and the shares of the force `f` on it that go to j and k.
  inline __attribute__((always_inline)) Built build(const Box& box, const double* x, std::size_t site,
                                                    const Point& f) const {
    const int* own = &rows[4 * site];
    const double a = numbers[3 * site], b = numbers[3 * site + 1], c = numbers[3 * site + 2];
    const Point ij = box.nearestImage(Point::at(x, own[2]) - Point::at(x, own[1]));
    const Point ik = box.nearestImage(Point::at(x, own[3]) - Point::at(x, own[1]));
    if (forms[site] == linear)
      return {ij, ik, ij * a + ik * b + cross(ij, ik) * c, f * a + cross(ik, f) * c, f * b + cross(f, ij) * c};
    if (forms[site] == fixedDistance) {
      const Point v = ij * (1 - a) + ik * a;
      const double inverse = 1 / norm(v);
      const Point unit = v * inverse, onV = normalTo(unit, f) * (b * inverse);
      return {ij, ik, unit * b, onV * (1 - a), onV * a};
    }
    const Point u = ij * (1 / norm(ij)), jk = ik - ij, p = normalTo(u, jk), side = p * (1 / norm(p));
    const Point onP = normalTo(side, f) * (b / norm(p)), onU = f * a - onP * dot(u, jk) - jk * dot(u, onP);
    const Point onK = normalTo(u, onP);
    return {ij, ik, u * a + side * b, normalTo(u, onU) * (1 / norm(ij)) - onK, onK};
  }

  std::vector<int> rows, forms;
  std::vector<double> numbers;
};

// Lets another kernel act with each oxygen moved to the place of its charge.
class OnChargeSites : public Kernel {
 public:
  OnChargeSites(const Values& settings, const Values& state, World& world)
      : oxygens(settings.indices("oxygens", 1, world.atoms.count - 2)),
        weight(settings.number("hydrogenWeight")),
        waters(oxygens.size()) {
    if (!world.hasTopology) throw std::invalid_argument("four-site water needs atoms that keep their rows");
    for (std::size_t k = 1; k < oxygens.size(); k++) {
      if (oxygens[k] < oxygens[k - 1] + 3) throw std::invalid_argument("two waters share an atom");
    }
    const std::string kind = settings.text("innerKind");
    if (kind == "on charge sites") throw std::invalid_argument("charge sites cannot be nested");
    inner = makeKernel(kind, settings, state, world);
  }

  void rebuild(World& world) override {
    double* x = world.atoms.x();
    const Box& box = world.box;
    forEachWater(world, [&](Water& water, int row) {
      water.turns = {};
      const Point s = box.fractional(siteOf(box, x, water, row));
      const auto along = [&](int axis) { return box.isPeriodic(axis) ? std::floor(s[axis]) : 0; };
      water.turns = {along(0), along(1), along(2)};
      moveIn(box, x, water, row);
    });
    inner->rebuild(world);
    forEachWater(world, [&](Water& water, int row) { put(x, row, water.oxygen); });
  }

  void force(World& world) override {
    double *x = world.atoms.x(), *f = world.atoms.f();
    forEachWater(world, [&](Water& water, int row) {
      moveIn(world.box, x, water, row);
      water.earlierForce = Point::at(f, row);
    });
    const Tally earlier = world.tally.wantsPerAtom ? world.tally : Tally{};
    inner->signals = signals;
    inner->force(world);
    forEachWater(world, [&](Water& water, int row) {
      put(x, row, water.oxygen);
      const Point share = (Point::at(f, row) - water.earlierForce) * weight;
      (share * -2).addTo(f, row);
      share.addTo(f, row + 1);
      share.addTo(f, row + 2);
    });
    for (int source = 0; source < sourceCount && world.tally.wantsPerAtom; source++) {
      shareOut(world.tally.atomEnergy[source], earlier.atomEnergy[source], 1);
      shareOut(world.tally.atomVirial[source], earlier.atomVirial[source], 6);
    }
  }

 private:
  struct Water {
    // The periodic images that brought the site into the box when the lists were built.
    Point turns;
    Point oxygen, earlierForce;
  };

  template <class Visit>
  void forEachWater(World& world, Visit visit) {
    world.forEachChunk(static_cast<int>(oxygens.size()), [&](int begin, int end) {
      for (int k = begin; k < end; k++) visit(waters[k], oxygens[k]);
    });
  }

  Point siteOf(const Box& box, const double* x, const Water& water, int row) const {
    const Point oxygen = Point::at(x, row);
    const Point arms =
        box.nearestImage(Point::at(x, row + 1) - oxygen) + box.nearestImage(Point::at(x, row + 2) - oxygen);
    return oxygen + arms * weight - box.translation(water.turns.x, water.turns.y, water.turns.z);
  }

  void moveIn(const Box& box, double* x, Water& water, int row) const {
    water.oxygen = Point::at(x, row);
    put(x, row, siteOf(box, x, water, row));
  }

  void shareOut(std::vector<double>& now, const std::vector<double>& earlier, std::size_t width) const {
    if (now.empty()) return;
    for (const int row : oxygens) {
      for (std::size_t at = width * row; at < width * (row + 1); at++) {
        const double share = (now[at] - (earlier.empty() ? 0 : earlier[at])) * weight;
        now[at] -= 2 * share;
        now[at + width] += share;
        now[at + 2 * width] += share;
      }
    }
  }

  // The hydrogens are the next two rows.
  std::vector<int> oxygens;
  double weight;
  std::vector<Water> waters;
  std::unique_ptr<Kernel> inner;
};

const Registration registrations[] = {{"virtual sites", construct<VirtualSites>},
                                      {"on charge sites", construct<OnChargeSites>}};

}  // namespace
}  // namespace mobilis::dynamics
