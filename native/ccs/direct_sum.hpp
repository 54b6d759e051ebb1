#pragma once

#include "ccs/potential.hpp"

namespace mobilis::MOBILIS_ISA {

// Every atom, for every lane at once. The centre and each axis have a loop of their own, whose sums fit in registers.
template <PairLaw law, GasShape gasShape>
class DirectSum {
 public:
  static constexpr GasShape shape = gasShape;

  explicit DirectSum(ccs::IonField field) : ion(std::move(field)) {}

  const ccs::IonField& field() const { return ion; }

  // Lanes outside `active` may hold anything afterwards.
  __attribute__((noinline)) Force forceAt(const Probe<shape>& probe, unsigned /*active*/) const {
    Sums<shape> sums;
    CentreSums centre;
    for (const ccs::Atom& atom : ion.atoms) {
      centre.add<law, shape == GasShape::atom>(atom, probe.position, ion.coreStiffness);
    }
    sums.centre = centre;
    for (int axis = 0; axis < axisCount<shape>; axis++) {
      EndSums ends;
      for (const ccs::Atom& atom : ion.atoms) ends.add<law>(atom, probe.position, probe.arms[axis], ion);
      sums.ends[axis] = ends;
    }
    return combine(sums, probe, ion);
  }

 private:
  ccs::IonField ion;
};

}  // namespace mobilis::MOBILIS_ISA
