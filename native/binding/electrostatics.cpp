#include "binding/electrostatics.hpp"

namespace mobilis::binding {

electrostatics::Settings readReciprocalSettings(const Arguments& settings) {
  using electrostatics::Method;
  electrostatics::Settings result;
  const std::string method = settings.text("method");
  settings.require(method == "ewald" || method == "pme" || method == "pppm", "method", "is not known");
  result.method = method == "ewald" ? Method::ewald : method == "pme" ? Method::pme : Method::pppm;
  result.alpha = settings.number("alpha", 1e-30, 1e30);
  const Arguments size = settings.object("size");
  result.size = {size.integer("0", 1, 4096), size.integer("1", 1, 4096), size.integer("2", 1, 4096)};
  if (result.method != Method::ewald) result.order = settings.integer("order", 2, electrostatics::maxOrder);
  if (settings.has("maxWaveNumber")) result.maxWaveNumber = settings.number("maxWaveNumber", 0);
  result.coulombConstant = settings.number("coulombConstant");
  result.singlePrecision = settings.has("singlePrecision") && settings.flag("singlePrecision");
  return result;
}

namespace {

electrostatics::Cell readOriginAndShape(const Arguments& cell) {
  const Arguments origin = cell.object("origin");
  return {cell.number("lx"),
          cell.number("ly"),
          cell.number("lz"),
          cell.number("xy"),
          cell.number("xz"),
          cell.number("yz"),
          {origin.number("0"), origin.number("1"), origin.number("2")}};
}

// Returns the energy and the virial, and then forces, potentials, energies and virials of all atoms, as asked for.
Napi::Value reciprocalSum(const Arguments& arguments) {
  const auto settings = readReciprocalSettings(arguments.object("settings"));
  const auto cell = readOriginAndShape(arguments.object("cell"));
  const auto positions = arguments.array<double>("positions", 3);
  const auto charges = arguments.array<double>("charges");
  arguments.require(positions.size() == 3 * charges.size(), "charges", "has the wrong length");
  const bool perAtom = arguments.flag("perAtom");
  const int repeats = arguments.integer("repeats", 1, 1 << 20), threads = arguments.threads();
  const InstructionSet instructionSet = arguments.instructionSet();
  return startTask(arguments.env(), [=](TaskControl& control) {
    using electrostatics::Strided;
    const std::size_t count = charges.size();
    std::vector<double> result(7 + (perAtom ? 11 : 3) * count);
    double* const atoms = result.data() + 7;
    electrostatics::Outputs outputs{Strided<double>::interleaved(atoms), true};
    if (perAtom) outputs = {outputs.forces, true, atoms + 3 * count, atoms + 4 * count, atoms + 5 * count};
    const auto sum = electrostatics::makeReciprocalSum(settings, instructionSet);
    ThreadTeam team(threads);
    // Benchmarks repeat the sum, as a simulation would.
    for (int repeat = 0; repeat < repeats && !control.isCancelled(); repeat++) {
      std::fill(result.begin(), result.end(), 0);
      const auto totals = sum->compute(
          cell, {count, Strided<const double>::interleaved(positions.data()), charges.data()}, outputs, team);
      result[0] = totals.energy;
      std::copy(totals.virial.begin(), totals.virial.end(), result.begin() + 1);
    }
    return finishWith(std::move(result));
  });
}

const Export exports[] = {{"reciprocalSum", reciprocalSum}};

}  // namespace
}  // namespace mobilis::binding
