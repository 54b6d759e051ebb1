#pragma once

#include "dynamics/kernel.hpp"

namespace mobilis {

namespace dynamics {
// The name of the law in the settings of a pair kernel.
inline std::string lawNameIn(const Values& settings) { return settings.has("law") ? settings.text("law") : "lj/cut"; }

template <class Law>
Law lawIn(const Values& settings) {
  Law law;
  if constexpr (Law::hasPieces) law.load(settings.rows("pieces"));
  return law;
}

// Coefficients that change with the step: each is a signal times a factor. See src/dynamics/forces/adapt.ts.
class Adapted {
 public:
  explicit Adapted(const Values& settings) {
    if (!settings.has("adaptedPlaces")) return;
    places = settings.indices("adaptedPlaces", 1, static_cast<int>(settings.rows("coefficients").size()));
    factors = settings.exactly("adaptedFactors", places.size());
    settings.exactly("adaptedSignals", places.size());
    sources = settings.indices("adaptedSignals", 1, INT32_MAX);
  }

  // Calls set(place in `coefficients`, value).
  template <class Set>
  void apply(const std::vector<double>& signals, Set set) const {
    for (std::size_t k = 0; k < places.size(); k++) set(places[k], factors[k] * signals.at(sources[k]));
  }

 private:
  std::vector<int> places, sources;
  std::vector<double> factors;
};
}  // namespace dynamics

// A pair law and Coulomb pairs, but for special pairs. Its settings are made in src/dynamics/forces/law-forces.ts.
MOBILIS_DECLARE_PER_ISA(std::unique_ptr<dynamics::Kernel> makePairKernel(const dynamics::Values&, dynamics::World&);)
}  // namespace mobilis
