#include "simd/instruction_set.hpp"

#include <algorithm>
#include <stdexcept>

namespace mobilis {

std::vector<std::string> availableInstructionSets() {
  std::vector<std::string> names;
#if defined(__x86_64__)
  const bool hasAvx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
  if (hasAvx2 && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
      __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512bw")) {
    names.emplace_back("avx512");
  }
  if (hasAvx2) names.emplace_back("avx2");
  names.emplace_back("sse2");
#elif defined(__aarch64__)
  names.emplace_back("neon");
#else
  names.emplace_back("generic");
#endif
  return names;
}

InstructionSet instructionSetNamed(const std::string& name) {
  const auto names = availableInstructionSets();
  if (std::find(names.begin(), names.end(), name) == names.end()) {
    throw std::invalid_argument("this processor does not run the instruction set " + name);
  }
  if (name == "avx512") return InstructionSet::avx512;
  return name == "avx2" ? InstructionSet::avx2 : InstructionSet::simd128;
}

}  // namespace mobilis
