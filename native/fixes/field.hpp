// Per-atom formulas on a stack machine. src/dynamics/field.ts compiles them.
#pragma once

#include "dynamics/noise.hpp"
#include "fixes/solid.hpp"

namespace mobilis::dynamics {

class FieldProgram {
 public:
  static constexpr int maxDepth = 512;
  // The values of the fields come first.
  using Stack = std::array<double, maxDepth>;

  // Without such settings, the fields are the first signals.
  FieldProgram(const Values& settings, int fieldCount) {
    if (!settings.has("fieldCode")) {
      for (int k = 0; k < fieldCount; k++) program.push_back({k < 3 ? Code::signal : Code::constant, 0, k});
      return;
    }
    const auto& rows = settings.rows("fieldCode", 3);
    int depth = 0;
    for (std::size_t at = 0; at < rows.size(); at += 3) {
      const std::string name = "field" + std::to_string(at / 3);
      const Values row{{{"code", {rows[at]}}, {"first", {rows[at + 1]}}, {"second", {rows[at + 2]}}}};
      Instruction next{static_cast<Code>(row.integer("code", 0, static_cast<int>(Code::operation))), rows[at + 1]};
      if (next.code != Code::constant) next.index = row.groupBit("first");
      if (next.code == Code::column) {
        next.axis = row.integer("second", 0, std::max(next.index, 1) - 1);
        next.name = settings.text(name);
      }
      if (next.code == Code::region) next.solid = std::make_shared<Solid>(settings, name);
      if (next.code == Code::byId) next.table = settings.rows(name);
      if (next.code == Code::operation) depth -= operandsOf(row.integer("first", 0, ternary));
      if (depth < 0 || ++depth > maxDepth) throw std::invalid_argument("a formula is malformed or too deep");
      program.push_back(std::move(next));
    }
    if (depth != fieldCount) throw std::invalid_argument("a formula has the wrong number of values");
  }

  // Call it on each step, before `run`.
  void bind(World& world, const std::vector<double>& signals) {
    x = world.atoms.x();
    id = world.atoms.id();
    mask = world.atoms.mask();
    step = static_cast<std::uint64_t>(world.step);
    for (Instruction& own : program) {
      if (own.code == Code::signal) own.value = signals.at(own.index);
      if (own.code == Code::region) own.solid->place(signals, static_cast<std::uint32_t>(own.index));
      if (own.code != Code::column) continue;
      if (world.atoms.has(own.name))
        own.reals = world.atoms.real(own.name, own.index);
      else
        own.integers = world.atoms.integer(own.name, own.index);
    }
  }

  void run(std::size_t row, Stack& stack) const {
    double* top = stack.data();
    for (const Instruction& own : program) {
      if (own.code == Code::operation) top -= operandsOf(own.index);
      *top = own.code <= Code::signal      ? own.value
             : own.code == Code::operation ? operate(own.index, top)
                                           : load(own, row);
      top++;
    }
  }

 private:
  enum class Code { constant, signal, column, group, region, byId, noise, operation };
  // The places of "+" and "ternary" among the operations.
  static constexpr int firstBinary = 16, ternary = 32;

  struct Instruction {
    Code code;
    double value = 0;
    int index = 0, axis = 0;
    std::string name{};
    std::shared_ptr<Solid> solid{};
    std::vector<double> table{};
    const double* reals = nullptr;
    const std::int32_t* integers = nullptr;
  };

  static int operandsOf(int operation) { return operation < firstBinary ? 1 : operation < ternary ? 2 : 3; }

  double load(const Instruction& own, std::size_t row) const {
    if (own.code == Code::group) return (mask[row] & own.index) != 0 ? 1 : 0;
    if (own.code == Code::region) return own.solid->holds(Point::at(x, row)) ? 1 : 0;
    if (own.code == Code::noise) return StepNoise(own.index, step)(id[row]).x;
    if (own.code == Code::byId) return static_cast<std::size_t>(id[row]) < own.table.size() ? own.table[id[row]] : 0;
    const std::size_t at = own.index * row + own.axis;
    return own.reals != nullptr ? own.reals[at] : own.integers[at];
  }

  static double operate(int operation, const double* operands) {
    using Operation = double (*)(const double*);
    // clang-format off
    static constexpr Operation operations[ternary + 1] = {
        [](const double* v) { return -v[0]; },               [](const double* v) { return truth(v[0] == 0); },
        [](const double* v) { return std::sqrt(v[0]); },     [](const double* v) { return std::exp(v[0]); },
        [](const double* v) { return std::log(v[0]); },      [](const double* v) { return std::log10(v[0]); },
        [](const double* v) { return std::abs(v[0]); },      [](const double* v) { return std::sin(v[0]); },
        [](const double* v) { return std::cos(v[0]); },      [](const double* v) { return std::tan(v[0]); },
        [](const double* v) { return std::asin(v[0]); },     [](const double* v) { return std::acos(v[0]); },
        [](const double* v) { return std::atan(v[0]); },     [](const double* v) { return std::ceil(v[0]); },
        [](const double* v) { return std::floor(v[0]); },    [](const double* v) { return std::floor(v[0] + 0.5); },
        [](const double* v) { return v[0] + v[1]; },         [](const double* v) { return v[0] - v[1]; },
        [](const double* v) { return v[0] * v[1]; },         [](const double* v) { return v[0] / v[1]; },
        [](const double* v) { return std::fmod(v[0], v[1]); }, [](const double* v) { return std::pow(v[0], v[1]); },
        [](const double* v) { return truth(v[0] == v[1]); }, [](const double* v) { return truth(v[0] != v[1]); },
        [](const double* v) { return truth(v[0] < v[1]); },  [](const double* v) { return truth(v[0] <= v[1]); },
        [](const double* v) { return truth(v[0] > v[1]); },  [](const double* v) { return truth(v[0] >= v[1]); },
        [](const double* v) { return truth(v[0] != 0 && v[1] != 0); },
        [](const double* v) { return truth(v[0] != 0 || v[1] != 0); },
        [](const double* v) { return truth((v[0] != 0) != (v[1] != 0)); },
        [](const double* v) { return std::atan2(v[0], v[1]); },
        [](const double* v) { return v[0] != 0 ? v[1] : v[2]; }};
    // clang-format on
    return operations[operation](operands);
  }
  static double truth(bool holds) { return holds ? 1 : 0; }

  std::vector<Instruction> program;
  const double* x = nullptr;
  const std::int32_t *id = nullptr, *mask = nullptr;
  std::uint64_t step = 0;
};

}  // namespace mobilis::dynamics
