#include <sstream>

#include "binding/binding.hpp"
#include "dynamics/engine.hpp"

namespace mobilis::binding {
namespace {

using dynamics::Values;

constexpr int maxAtoms = 100'000'000;

// One call at a time may use an engine.
struct GuardedEngine {
  std::unique_ptr<dynamics::Engine> engine;
  std::atomic<bool> isBusy{false};
};

// An object lists its own keys in `names`, a line each.
std::vector<std::string> namesIn(const Arguments& object) {
  std::vector<std::string> names;
  std::istringstream lines(object.text("names"));
  for (std::string name; std::getline(lines, name);) names.push_back(name);
  return names;
}

Values readValues(const Arguments& object) {
  Values values;
  const Arguments entries = object.object("entries");
  for (const auto& name : namesIn(object)) values[name] = entries.array<double>(name.c_str());
  return values;
}

Napi::Value toObject(Napi::Env env, const Values& values) {
  auto object = Napi::Object::New(env);
  for (const auto& [name, array] : values.arrays) object.Set(name, toTypedArray(env, array));
  return object;
}

template <class T>
dynamics::Column<T> readColumn(const Arguments& from, std::size_t count) {
  dynamics::Column<T> column{from.integer("width", 1, 4096), from.flag("isCleared"), from.array<T>("values")};
  from.require(column.values.size() == count * column.width, "values", "has the wrong length");
  return column;
}

std::shared_ptr<GuardedEngine> idleEngine(const Arguments& arguments) {
  auto guarded = arguments.handle<GuardedEngine>("engine");
  arguments.require(!guarded->isBusy, "engine", "is running");
  return guarded;
}

Napi::Value createEngine(const Arguments& arguments) {
  dynamics::Atoms atoms;
  atoms.count = arguments.integer("count", 0, maxAtoms);
  const Arguments columns = arguments.object("columns");
  for (const auto& name : namesIn(columns)) {
    const Arguments column = columns.object("entries").object(name.c_str());
    if (column.flag("isInteger")) {
      atoms.integers[name] = readColumn<std::int32_t>(column, atoms.count);
    } else {
      atoms.reals[name] = readColumn<double>(column, atoms.count);
    }
  }
  auto guarded = std::make_shared<GuardedEngine>();
  guarded->engine = std::make_unique<dynamics::Engine>(std::move(atoms), readValues(arguments.object("settings")),
                                                       arguments.instructionSet(), arguments.threads());
  return makeHandle(arguments.env(), guarded);
}

Napi::Value addKernel(const Arguments& arguments) {
  idleEngine(arguments)->engine->add(arguments.text("kind"), readValues(arguments.object("settings")),
                                     readValues(arguments.object("state")), arguments.integer("signals", 0, 4096));
  return arguments.env().Undefined();
}

// The result is the engine's report, with "failure KIND" in it if a kernel could not go on.
Napi::Value driveEngine(const Arguments& arguments) {
  const auto guarded = idleEngine(arguments);
  const std::string action = arguments.text("action");
  const int amount = arguments.integer("amount", 0, action == "open" ? 2 : INT32_MAX);
  const Values request = readValues(arguments.object("request"));
  guarded->isBusy = true;
  return startTask(arguments.env(), [=](TaskControl& control) -> Finish {
    const std::shared_ptr<void> idleAtLast(nullptr, [&](void*) { guarded->isBusy = false; });
    dynamics::Engine& engine = *guarded->engine;
    Values report;
    try {
      if (action == "open") engine.open(static_cast<dynamics::Opening>(amount), request);
      if (action == "advance") engine.advance(amount, request, control);
      if (action == "displace") engine.displace(request);
      report = engine.report();
    } catch (const dynamics::Failure& failure) {
      report = engine.report();
      report["failure " + failure.kind] = failure.atomIds;
    }
    return [report = std::move(report)](Napi::Env env) { return toObject(env, report); };
  });
}

Napi::Value askKernel(const Arguments& arguments) {
  const int kernel = arguments.integer("kernel", 0, INT32_MAX);
  return toObject(arguments.env(), idleEngine(arguments)->engine->ask(kernel, arguments.text("question")));
}

template <class T>
Napi::Value copyColumn(Napi::Env env, dynamics::Engine& engine, const dynamics::Column<T>& column) {
  auto array = Napi::TypedArrayOf<T>::New(env, column.values.size(), arrayType<T>());
  engine.copyOut(column, array.Data());
  return array;
}

Napi::Value fetchColumn(const Arguments& arguments) {
  dynamics::Engine& engine = *idleEngine(arguments)->engine;
  const std::string name = arguments.text("name");
  const dynamics::Atoms& atoms = engine.world.atoms;
  if (atoms.has(name)) return copyColumn(arguments.env(), engine, atoms.reals.at(name));
  arguments.require(atoms.integers.count(name) > 0, "name", "is not a column");
  return copyColumn(arguments.env(), engine, atoms.integers.at(name));
}

const Export exports[] = {{"createEngine", createEngine},
                          {"addKernel", addKernel},
                          {"driveEngine", driveEngine},
                          {"askKernel", askKernel},
                          {"fetchColumn", fetchColumn}};

}  // namespace
}  // namespace mobilis::binding
