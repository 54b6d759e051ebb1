#pragma once

#include "binding/binding.hpp"
#include "electrostatics/reciprocal.hpp"

namespace mobilis::binding {

// From a `ReciprocalSettings` of src/electrostatics, which may also have the flag `singlePrecision`.
electrostatics::Settings readReciprocalSettings(const Arguments& settings);

}  // namespace mobilis::binding
