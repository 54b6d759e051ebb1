#pragma once

#include "dynamics/kernel.hpp"

namespace mobilis {
// Lennard-Jones and Coulomb pairs, but for special pairs. Its settings are made in src/dynamics/forces/pair.ts.
MOBILIS_DECLARE_PER_ISA(std::unique_ptr<dynamics::Kernel> makePairKernel(const dynamics::Values&, dynamics::World&);)
}  // namespace mobilis
