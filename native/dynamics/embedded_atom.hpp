#pragma once

#include "dynamics/kernel.hpp"

namespace mobilis {

// The embedded-atom method. Its settings are made in src/dynamics/forces/embedded-atom.ts.
MOBILIS_DECLARE_PER_ISA(std::unique_ptr<dynamics::Kernel> makeEmbeddedAtomKernel(const dynamics::Values&,
                                                                                 dynamics::World&);)

}  // namespace mobilis
