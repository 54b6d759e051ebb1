#pragma once

#include "ccs/potential.hpp"

namespace mobilis::MOBILIS_ISA {

// Every atom, for every lane at once. The centre and the ends have a loop each, so that their sums fit in registers.
template <PairLaw law, GasShape shape>
class DirectSum final : public Summation {
 public:
  DirectSum(std::vector<Source<float>> atoms, const ccs::IonField& gas) : atoms(std::move(atoms)), gas(gas) {}

  std::unique_ptr<Evaluator> makeEvaluator() const override { return std::make_unique<Loops>(*this); }
  float roughness() const override { return 0; }

 private:
  struct Loops final : Evaluator {
    explicit Loops(const DirectSum& ion) : atoms(ion.atoms), gas(ion.gas) {}

    Force forceAt(const Probe& probe, unsigned /*active*/) override {
      Sums<shape> sums;
      CentreSums centre;
      for (const auto& atom : atoms) centre.add<law, hasCentreSite<shape>>(atom, probe.position, gas.coreStiffness);
      sums.centre = centre;
      std::array<EndSums, axisCount<shape>> ends;
      for (const auto& atom : atoms) addEnds<law, shape>(ends, atom, probe.position, probe.arms, gas);
      sums.ends = ends;
      return combine(sums, probe, gas);
    }

    const std::vector<Source<float>>& atoms;
    const ccs::IonField& gas;
  };

  std::vector<Source<float>> atoms;
  const ccs::IonField& gas;
};

}  // namespace mobilis::MOBILIS_ISA
