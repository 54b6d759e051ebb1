#include "electrostatics/ewald_sum.hpp"
#include "electrostatics/mesh_sum.hpp"

namespace mobilis::MOBILIS_ISA {

std::unique_ptr<electrostatics::ReciprocalSum> makeWaveSum(const electrostatics::Settings& settings) {
  if (settings.method == electrostatics::Method::ewald) return std::make_unique<EwaldSum>(settings);
  if (settings.singlePrecision) return std::make_unique<MeshSum<float>>(settings);
  return std::make_unique<MeshSum<double>>(settings);
}

}  // namespace mobilis::MOBILIS_ISA
