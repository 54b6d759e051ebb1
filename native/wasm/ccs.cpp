// The trajectory kernel's entry points. src/ccs/wasm-kernel.ts gives their arguments in the same order.
#include <map>

#include "ccs/scattering.hpp"
#include "wasm/message.hpp"

namespace mobilis::wasm {
namespace {

std::map<double, std::shared_ptr<ccs::Scatterer>> scatterers;

const ccs::Scatterer& scattererOf(Message& message) { return *scatterers.at(message.number<double>()); }

ccs::Job readJob(Message& message) {
  return {{message.number(), message.number(), message.number<int>()}, 1, neverCancelled};
}

}  // namespace

MOBILIS_EXPORT(openScatterer)() {
  Message message;
  const auto key = message.number<double>();
  ccs::IonField field;
  field.atoms = message.records<ccs::Atom>();
  field.law = static_cast<ccs::PairLaw>(message.number<int>());
  field.shape = static_cast<ccs::GasShape>(message.number<int>());
  for (float* value : {&field.halfLength, &field.endCharge, &field.induction, &field.orientationEnergy,
                       &field.coreStiffness, &field.inertia}) {
    *value = message.number();
  }
  field.treeBytes = message.number<double>();
  field.mayTabulate = message.number<bool>();
  scatterers[key] = simd128::makeScatterer(std::move(field));
  return replyWith(nullptr, 0);
}

MOBILIS_EXPORT(closeScatterer)() {
  scatterers.erase(Message().number<double>());
  return replyWith(nullptr, 0);
}

MOBILIS_EXPORT(probeField)() {
  Message message;
  const ccs::Scatterer& scatterer = scattererOf(message);
  return replyWith(scatterer.probe(message.records<std::array<float, 3>>()));
}

MOBILIS_EXPORT(flyShots)() {
  Message message;
  const ccs::Scatterer& scatterer = scattererOf(message);
  const ccs::Job job = readJob(message);
  return replyWith(scatterer.fly(message.records<ccs::Shot>(), job));
}

MOBILIS_EXPORT(scatterBatches)() {
  Message message;
  const ccs::Scatterer& scatterer = scattererOf(message);
  const ccs::Job job = readJob(message);
  const ccs::Beam beam{
      message.number<double>(), message.number<double>(),          message.number<double>(),
      message.array<double>(),  message.records<ccs::EnergyBin>(), message.records<std::array<float, 4>>(),
      message.number(),         message.array<std::uint32_t>()};
  return replyWith(scatterer.scatter(beam, message.records<ccs::Batch, std::uint32_t>(), job));
}

}  // namespace mobilis::wasm
