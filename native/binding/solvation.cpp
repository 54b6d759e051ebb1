#include "solvation/solvation.hpp"

#include <algorithm>
#include <cmath>
#include <mutex>
#include <numeric>

#include "binding/electrostatics.hpp"
#include "solvation/xtc.hpp"

namespace mobilis::binding {
namespace {

using Indices = std::vector<std::int32_t>;
constexpr std::size_t maxEnergiesPerCall = 1U << 27, maxBins = 65535;

// Calls on one stage take turns.
struct Stage {
  explicit Stage(int threads) : team(threads) {}

  ThreadTeam team;
  std::mutex mutex;
};

// The two stages run side by side, so that each fills the moments in which the other's threads wait.
struct Session {
  Session(Indices speciesSizes, int threads)
      : speciesSizes(std::move(speciesSizes)),
        rowLength(std::accumulate(this->speciesSizes.begin(), this->speciesSizes.end(), std::size_t{0})),
        energies(threads),
        binning(threads) {}

  const Indices speciesSizes;
  const std::size_t rowLength;
  Stage energies, binning;
  std::unique_ptr<solvation::Histogram> histogram;
  // Only with a model.
  std::unique_ptr<solvation::PairKernel> kernel;
  std::size_t atoms = 0, soluteAtoms = 0;
};

template <class T>
std::vector<T> arrayOf(const Arguments& arguments, const char* key, std::size_t length) {
  auto values = arguments.array<T>(key);
  arguments.require(values.size() == length, key, "has the wrong length");
  return values;
}

Indices inRange(const Arguments& arguments, const char* key, Indices values, std::size_t least, std::size_t end) {
  const auto fits = [=](std::size_t value) { return value >= least && value < end; };
  arguments.require(std::all_of(values.begin(), values.end(), fits), key, "is out of range");
  return values;
}

Indices indices(const Arguments& arguments, const char* key, std::size_t length, std::size_t end) {
  return inRange(arguments, key, arrayOf<std::int32_t>(arguments, key, length), 0, end);
}

solvation::PairPotential readPotential(const Arguments& from) {
  solvation::PairPotential potential{{from.number("switchForm"), from.array<double>("switchTerms")},
                                     from.number("shift12"),
                                     from.number("shift6"),
                                     from.number("ljOuter", 0),
                                     from.number("coulombCutoff", 0),
                                     from.array<double>("screening"),
                                     from.flag("isPeriodic"),
                                     std::nullopt};
  from.require(!potential.screening.empty(), "screening", "is empty");
  if (from.has("reciprocal")) {
    potential.reciprocal = readReciprocalSettings(from.object("reciprocal"));
    const auto [nx, ny, nz] = potential.reciprocal->size;
    const bool isMesh = potential.reciprocal->method != electrostatics::Method::ewald;
    from.require(isMesh && 1.0 * nx * ny * nz <= 1 << 27, "reciprocal", "must be a mesh of at most 2^27 points");
    from.require(!potential.reciprocal->singlePrecision, "reciprocal", "must be in double precision");
  }
  return potential;
}

solvation::PairModel readModel(const Arguments& from, const Session& session) {
  solvation::PairModel model;
  model.potential = readPotential(from.object("potential"));
  model.atoms = from.integer("atoms", 1, 1 << 27);
  model.speciesSizes = session.speciesSizes;
  model.rowLength = session.rowLength;
  model.excludesSelf = from.flag("excludesSelf");
  model.isWhole = from.flag("isWhole");
  model.soluteCharges = from.array<double>("soluteCharges");
  model.c12 = from.array<double>("c12", model.soluteCharges.size());
  model.c6 = arrayOf<double>(from, "c6", model.c12.size());
  model.siteCharges = from.array<double>("siteCharges");
  const std::size_t sites = model.siteCharges.size();
  model.siteAtoms = indices(from, "siteAtoms", sites, model.atoms);
  model.siteMolecules = indices(from, "siteMolecules", sites, model.rowLength + 1);
  model.siteClasses = indices(from, "siteClasses", sites, model.c12.size() / model.soluteCharges.size());
  if (!model.potential.reciprocal) return model;
  const auto size = model.potential.reciprocal->size;
  const Indices step = indices(from, "copyStep", 3, electrostatics::maxSize);
  from.require(std::gcd(step[2], size[2]) == 1, "copyStep", "must reach every plane along z");
  for (int axis = 0; axis < 3; axis++) model.copyStep[axis] = step[axis] % size[axis];
  return model;
}

Napi::Value openSolvation(const Arguments& arguments) {
  const Indices sizes = inRange(arguments, "speciesSizes", arguments.array<std::int32_t>("speciesSizes"), 1, 1 << 26);
  auto session = std::make_shared<Session>(sizes, arguments.threads());
  arguments.require(!sizes.empty() && session->rowLength <= maxEnergiesPerCall, "speciesSizes", "is out of range");
  const InstructionSet instructionSet = arguments.instructionSet();
  session->histogram = MOBILIS_DISPATCH(instructionSet, makeHistogram)(sizes, arguments.flag("correlates"));
  if (arguments.has("model")) {
    solvation::PairModel model = readModel(arguments.object("model"), *session);
    session->atoms = model.atoms;
    session->soluteAtoms = model.soluteCharges.size();
    session->kernel = MOBILIS_DISPATCH(instructionSet, makePairKernel)(std::move(model), instructionSet);
  }
  return makeHandle(arguments.env(), session);
}

solvation::PoseBatch readBatch(const Arguments& from, const Session& session) {
  solvation::PoseBatch batch;
  const auto cells = from.array<double>("cells", 6);
  for (auto at = cells.begin(); at != cells.end(); at += 6)
    batch.cells.push_back({at[0], at[1], at[2], at[3], at[4], at[5], {}});
  batch.positions = arrayOf<float>(from, "positions", 3 * session.atoms * batch.cells.size());
  batch.poses = from.array<double>("poses", 3 * session.soluteAtoms);
  from.require(std::all_of(batch.poses.begin(), batch.poses.end(), [](double x) { return std::abs(x) < 1e12; }),
               "poses", "must be finite");
  const std::size_t poses = batch.poses.size() / (3 * session.soluteAtoms);
  batch.poseFrames = indices(from, "poseFrames", poses, batch.cells.size());
  batch.poseMolecules = indices(from, "poseMolecules", poses, session.rowLength + 1);
  batch.firstSamples = indices(from, "firstSamples", poses + 1, maxEnergiesPerCall / session.rowLength + 1);
  const auto& firsts = batch.firstSamples;
  const auto isBadStep = [](int first, int next) { return next <= first || next > first + solvation::maxCopies; };
  from.require(firsts[0] == 0 && std::adjacent_find(firsts.begin(), firsts.end(), isBadStep) == firsts.end(),
               "firstSamples", "must rise from 0, by 1 to 16");
  return batch;
}

Napi::Value pairEnergies(const Arguments& arguments) {
  const auto session = arguments.handle<Session>("session");
  arguments.require(session->kernel != nullptr, "session", "has no model");
  const auto batch = std::make_shared<solvation::PoseBatch>(readBatch(arguments.object("batch"), *session));
  return startTask(arguments.env(), [=](TaskControl& control) -> Finish {
    const std::lock_guard<std::mutex> lock(session->energies.mutex);
    return [energies = session->kernel->evaluate(*batch, session->energies.team, control)](Napi::Env env) {
      auto result = Napi::Object::New(env);
      result.Set("rows", makeHandle(env, energies.rows));
      result.Set("selfEnergies", toTypedArray(env, energies.selfEnergies));
      result.Set("summaries", toTypedArray(env, energies.summaries));
      return result;
    };
  });
}

Napi::Value copyEnergyRows(const Arguments& arguments) {
  const auto rows = arguments.handle<solvation::EnergyRows>("rows");
  return toTypedArray(arguments.env(),
                      std::vector(&rows->values[0], &rows->values[0] + rows->samples * rows->rowLength));
}

std::shared_ptr<solvation::EnergyRows> readRows(const Arguments& arguments, std::size_t rowLength) {
  if (arguments.has("rows")) return arguments.handle<solvation::EnergyRows>("rows");
  const auto values = arguments.array<double>("energies", rowLength);
  arguments.require(values.size() <= maxEnergiesPerCall, "energies", "is too long for one call");
  auto rows = std::make_shared<solvation::EnergyRows>(values.size() / rowLength, rowLength);
  std::copy(values.begin(), values.end(), rows->values.get());
  return rows;
}

Napi::Value addToHistogram(const Arguments& arguments) {
  const auto session = arguments.handle<Session>("session");
  const auto rows = readRows(arguments, session->rowLength);
  arguments.require(rows->rowLength == session->rowLength, "rows", "belongs to another session");
  const auto weights = arrayOf<double>(arguments, "weights", rows->samples);
  const Arguments edges = arguments.object("edges");
  solvation::Meshes meshes;
  for (std::size_t species = 0, bins = 0; species < session->speciesSizes.size(); species++) {
    const auto& mesh = meshes.emplace_back(edges.array<double>(std::to_string(species).c_str()));
    bins += mesh.size();
    const bool rises =
        std::adjacent_find(mesh.begin(), mesh.end(), [](double a, double b) { return !(a < b); }) == mesh.end();
    arguments.require(!mesh.empty() && bins <= maxBins && rises, "edges", "must rise, in at most 65535 bins");
  }
  return startTask(arguments.env(), [=](TaskControl&) {
    const std::lock_guard<std::mutex> lock(session->binning.mutex);
    session->histogram->add(*rows, weights, meshes, session->binning.team);
    return finishWith(std::vector<double>());
  });
}

Napi::Value takeHistogram(const Arguments& arguments) {
  const auto session = arguments.handle<Session>("session");
  const double factor = arguments.number("factor");
  return startTask(arguments.env(), [=](TaskControl&) -> Finish {
    const std::lock_guard<std::mutex> lock(session->binning.mutex);
    return [moments = session->histogram->take(factor)](Napi::Env env) {
      auto result = Napi::Object::New(env);
      result.Set("counts", toTypedArray(env, moments.counts));
      if (moments.matrix) result.Set("matrix", makeHandle(env, moments.matrix));
      return result;
    };
  });
}

Napi::Value copyMatrixRows(const Arguments& arguments) {
  const auto matrix = arguments.handle<solvation::Matrix>("matrix");
  const int size = static_cast<int>(matrix->size), first = arguments.integer("first", 0, size);
  arguments.fill("rows", matrix->rows(first, arguments.integer("count", 0, size - first)));
  return arguments.env().Undefined();
}

// Overwrites the triangle, and returns the inverse pivots.
Napi::Value choleskyFactor(const Arguments& arguments) {
  const std::size_t size = arguments.integer("size", 0, 1 << 20);
  arguments.require(size % 4 == 0, "size", "must be a multiple of 4");
  auto triangle = arrayOf<double>(arguments, "triangle", size * (size + 1) / 2);
  const auto inversePivots = MOBILIS_DISPATCH(arguments.instructionSet(), factorTriangle)(
      triangle.data(), size, arguments.number("dependent"));
  arguments.fill("triangle", triangle);
  return toTypedArray(arguments.env(), inversePivots);
}

Napi::Value unpackXtc(const Arguments& arguments) {
  const auto bounds = arrayOf<std::int32_t>(arguments, "bounds", 6);
  solvation::PackedCoordinates packed{static_cast<float>(arguments.number("unit")),
                                      {bounds[0], bounds[1], bounds[2]},
                                      {bounds[3], bounds[4], bounds[5]},
                                      arguments.integer("firstStepBits", INT32_MIN, INT32_MAX),
                                      arguments.array<std::uint8_t>("bytes")};
  // An atom takes two bits or more, which bounds the memory.
  const int atoms = arguments.integer("atoms", 1, std::min<std::size_t>(4 * packed.bytes.size(), 1 << 27));
  std::vector<float> positions(3 * static_cast<std::size_t>(atoms));
  const bool isDecoded = solvation::unpackCoordinates(std::move(packed), positions);
  if (isDecoded) arguments.fill("positions", positions);
  return Napi::Boolean::New(arguments.env(), isDecoded);
}

const Export exports[] = {{"openSolvation", openSolvation},   {"unpackXtc", unpackXtc},
                          {"pairEnergies", pairEnergies},     {"copyEnergyRows", copyEnergyRows},
                          {"addToHistogram", addToHistogram}, {"takeHistogram", takeHistogram},
                          {"copyMatrixRows", copyMatrixRows}, {"choleskyFactor", choleskyFactor}};

}  // namespace
}  // namespace mobilis::binding
