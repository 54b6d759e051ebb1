// SHAKE on small clusters, as in src/dynamics/fixes/shake.ts, with SETTLE for rigid water.
#include "dynamics/kernel.hpp"

namespace mobilis::dynamics {
namespace {

// A centre with up to three partners. A triangle has a third constraint, between its two partners.
struct Cluster {
  int size = 0;
  bool isTriangle = false;
  std::array<int, 4> rows{};
  std::array<double, 3> lengths{};
};

// Relative to the centre's present position.
struct Move {
  std::array<Point, 4> from, to;
  std::array<double, 4> mass;
};

// Moves `to` along the lines between the points `from`, by Newton's method. Returns the largest relative error left.
double shake(const Cluster& cluster, Move& move, int iterations) {
  const int count = cluster.isTriangle ? 3 : cluster.size - 1;
  const int first[3] = {0, 0, cluster.isTriangle ? 1 : 0}, second[3] = {1, 2, cluster.isTriangle ? 2 : 3};
  for (int iteration = 0;; iteration++) {
    Point columns[3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}, now[3];
    double residual[3] = {}, worst = 0;
    for (int k = 0; k < count; k++) {
      now[k] = move.to[first[k]] - move.to[second[k]];
      residual[k] = (cluster.lengths[k] * cluster.lengths[k] - dot(now[k], now[k])) / 2;
      const double error = std::abs(residual[k]) / (cluster.lengths[k] * cluster.lengths[k]);
      worst = error > worst || std::isnan(error) ? error : worst;
    }
    if (worst < 1e-14 || iteration == iterations) return worst;
    for (int l = 0; l < count; l++) {
      const auto response = [&](int atom) {
        return (atom == first[l] ? 1 : atom == second[l] ? -1 : 0) / move.mass[atom];
      };
      const Point line = move.from[first[l]] - move.from[second[l]];
      const auto entry = [&](int k) {
        return k < count ? (response(first[k]) - response(second[k])) * dot(now[k], line) : 0;
      };
      columns[l] = {entry(0), entry(1), entry(2)};
    }
    const double determinant = dot(columns[0], cross(columns[1], columns[2]));
    for (int l = 0; l < count; l++) {
      const double multiplier =
          dot({residual[0], residual[1], residual[2]}, cross(columns[(l + 1) % 3], columns[(l + 2) % 3])) / determinant;
      const Point impulse = (move.from[first[l]] - move.from[second[l]]) * multiplier;
      move.to[first[l]] = move.to[first[l]] + impulse * (1 / move.mass[first[l]]);
      move.to[second[l]] = move.to[second[l]] - impulse * (1 / move.mass[second[l]]);
    }
  }
}

// The same equations in closed form for an isosceles triangle: Miyamoto and Kollman, J. Comput. Chem. 13, 952 (1992).
bool settle(const Cluster& cluster, Move& move) {
  const double legWeight = move.mass[1] / (move.mass[0] + 2 * move.mass[1]);
  const double rc = cluster.lengths[2] / 2, height = std::sqrt(cluster.lengths[0] * cluster.lengths[0] - rc * rc);
  const double ra = 2 * legWeight * height, rb = height - ra;
  const Point centre = move.to[0] * (1 - 2 * legWeight) + (move.to[1] + move.to[2]) * legWeight;
  const auto unit = [](const Point& p) { return p * (1 / norm(p)); };
  const Point normal = cross(move.from[1], move.from[2]);
  const Point ez = unit(normal), ex = unit(cross(move.to[0] - centre, normal)), ey = cross(ez, ex);
  const auto local = [&](const Point& p) { return Point{dot(p, ex), dot(p, ey), dot(p, ez)}; };
  const Point b0 = local(move.from[1]), c0 = local(move.from[2]);
  const Point a1 = local(move.to[0] - centre), b1 = local(move.to[1] - centre), c1 = local(move.to[2] - centre);

  const double sinPhi = a1.z / ra, cosPhi = std::sqrt(1 - sinPhi * sinPhi);
  const double sinPsi = (b1.z - c1.z) / (2 * rc * cosPhi), cosPsi = std::sqrt(1 - sinPsi * sinPsi);
  const double ya = ra * cosPhi, xb = -rc * cosPsi;
  const double yb = -rb * cosPhi - rc * sinPsi * sinPhi, yc = -rb * cosPhi + rc * sinPsi * sinPhi;
  const double alpha = xb * (b0.x - c0.x) + b0.y * yb + c0.y * yc, beta = xb * (c0.y - b0.y) + b0.x * yb + c0.x * yc;
  const double gamma = b0.x * b1.y - b1.x * b0.y + c0.x * c1.y - c1.x * c0.y, scale = alpha * alpha + beta * beta;
  const double sinTheta = (alpha * gamma - beta * std::sqrt(scale - gamma * gamma)) / scale;
  const double cosTheta = std::sqrt(1 - sinTheta * sinTheta);
  const auto place = [&](double x, double y, double z) {
    return centre + ex * (x * cosTheta - y * sinTheta) + ey * (x * sinTheta + y * cosTheta) + ez * z;
  };
  move.to = {place(0, ya, a1.z), place(xb, yb, b1.z), place(-xb, yc, c1.z)};
  return std::isfinite(cosTheta);
}

class Constraints : public Kernel {
 public:
  Constraints(const Values& settings, const Values&, World& world)
      : tolerance(settings.number("tolerance")),
        iterations(settings.integer("iterations", 1, 1000)),
        atomCount(world.atoms.count) {
    const auto sizes = settings.indices("sizes", 1, 5);
    const auto rows = settings.indices("rows", 4, atomCount);
    const auto& lengths = settings.exactly("lengths", 3 * sizes.size());
    settings.exactly("rows", 4 * sizes.size());
    clusters.resize(sizes.size());
    for (std::size_t k = 0; k < sizes.size(); k++) {
      clusters[k].size = std::max(sizes[k], 2);
      clusters[k].isTriangle = sizes[k] == 3 && lengths[3 * k + 2] > 0;
      std::copy_n(&rows[4 * k], 4, clusters[k].rows.begin());
      std::copy_n(&lengths[3 * k], 3, clusters[k].lengths.begin());
    }
  }

  void postForce(World& world) override {
    if (world.atoms.count != atomCount) throw std::invalid_argument("atoms with constraints were lost");
    const int count = static_cast<int>(clusters.size());
    const Columns columns{world.atoms.x(), world.atoms.f(), world.atoms.v(), world.atoms.mass()};
    if (world.isOpening && !world.isResuming) {
      for (const Cluster& cluster : clusters) {
        const Move shift = correction(world, columns, cluster, 0, 0);
        for (int k = 0; k < cluster.size; k++) shift.to[k].addTo(columns.x, cluster.rows[k]);
      }
    }
    if (world.tally.wantsPerAtom) world.share(fixSource, nullptr, 0, 0, {});
    const double reach = world.dt * world.dt / world.mv2ToEnergy / (world.isOpening ? 2 : 1);
    std::vector<Virial> sums((count + taskLength - 1) / taskLength);
    world.forEachTask(static_cast<int>(sums.size()), [&](int task) {
      Virial sum{};
      for (int index = task * taskLength; index < std::min(count, (task + 1) * taskLength); index++) {
        const Cluster& cluster = clusters[index];
        const Move shift = correction(world, columns, cluster, world.dt, reach);
        Virial virial{};
        for (int k = 0; k < cluster.size; k++) {
          const Point force = shift.to[k] * (shift.mass[k] * (1 / reach));
          force.addTo(columns.f, cluster.rows[k]);
          if (world.tally.wantsVirial) addVirial(virial, shift.from[k], force);
        }
        for (int k = 0; k < 6; k++) sum[k] += virial[k];
        if (world.tally.wantsPerAtom) world.share(fixSource, cluster.rows.data(), cluster.size, 0, virial);
      }
      sums[task] = sum;
    });
    for (const Virial& sum : sums) world.tally.add(fixSource, sum);
  }

 private:
  static constexpr int taskLength = 128;

  struct Columns {
    double *x, *f;
    const double *v, *mass;
  };

  // In `to`, how far each atom must be moved from x + dt·v + reach·f/m.
  Move correction(World& world, const Columns& columns, const Cluster& cluster, double dt, double reach) const {
    Move move{};
    for (int k = 0; k < cluster.size; k++) {
      const int row = cluster.rows[k];
      move.mass[k] = columns.mass[row];
      if (k > 0)
        move.from[k] = world.box.nearestImage(Point::at(columns.x, row) - Point::at(columns.x, cluster.rows[0]));
      move.to[k] = move.from[k] + Point::at(columns.v, row) * dt + Point::at(columns.f, row) * (reach / move.mass[k]);
    }
    const auto free = move.to;
    const bool isWater = cluster.isTriangle && cluster.lengths[0] == cluster.lengths[1] && move.mass[1] == move.mass[2];
    if (!(isWater ? settle(cluster, move) : shake(cluster, move, iterations) <= tolerance)) {
      std::vector<double> ids(cluster.size);
      for (int k = 0; k < cluster.size; k++) ids[k] = world.atoms.id()[cluster.rows[k]];
      throw Failure("constraint", ids);
    }
    for (int k = 0; k < cluster.size; k++) move.to[k] = move.to[k] - free[k];
    return move;
  }

  double tolerance;
  int iterations, atomCount;
  std::vector<Cluster> clusters;
};

const Registration registration{"constraints", construct<Constraints>};

}  // namespace
}  // namespace mobilis::dynamics
