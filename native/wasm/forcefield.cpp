// The force field's entry points. src/forcefield/conformers gives their arguments in the same order.
#include "forcefield/minimizer.hpp"
#include "forcefield/thermal.hpp"
#include "wasm/message.hpp"

namespace mobilis::wasm {
namespace {

template <std::size_t atomCount, std::size_t valueCount>
void readTerms(Message& message, std::vector<forcefield::Term<atomCount, valueCount>>& terms) {
  terms.resize(message.number<std::size_t>() / (atomCount + valueCount));
  for (auto& term : terms) {
    for (int& atom : term.atoms) atom = message.number<int>();
    for (float& value : term.values) value = message.number();
  }
}

forcefield::Terms readForceField(Message& message) {
  forcefield::Terms terms;
  terms.atomCount = message.number<int>();
  readTerms(message, terms.bonds);
  readTerms(message, terms.angles);
  readTerms(message, terms.outOfPlane);
  readTerms(message, terms.torsions);
  readTerms(message, terms.pairs);
  readTerms(message, terms.induction);
  return terms;
}

}  // namespace

MOBILIS_EXPORT(minimizeConformers)() {
  Message message;
  const auto terms = readForceField(message);
  const auto starts = message.array<double>();
  const forcefield::Job job{message.number(), message.number<int>(), 1, neverCancelled};
  return replyWith(simd128::minimizeConformers(terms, starts, job));
}

MOBILIS_EXPORT(shakeConformers)() {
  Message message;
  const auto terms = readForceField(message);
  const auto starts = message.array<double>();
  const forcefield::Bath bath{message.number(),       message.number(),
                              message.array<float>(), message.array<std::uint32_t>(),
                              message.number<int>(),  1,
                              neverCancelled};
  return replyWith(simd128::shakeConformers(terms, starts, bath));
}

}  // namespace mobilis::wasm
