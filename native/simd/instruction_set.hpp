// Run-time choice of an instruction set.
//
// A kernel is written once, in a *.simd.cpp file, inside `namespace mobilis::MOBILIS_ISA`. The build compiles it for
// each instruction set. Portable code declares its entry points with MOBILIS_DECLARE_PER_ISA and picks one with
// MOBILIS_DISPATCH. A *.simd.cpp file must not have dynamic initialisers: they would run on every processor.
#pragma once

#include <string>
#include <vector>

namespace mobilis {

enum class InstructionSet { simd128, avx2, avx512 };

// Those that this processor runs, widest first: "avx512", "avx2", and "sse2" or "neon".
std::vector<std::string> availableInstructionSets();

// Throws std::invalid_argument unless the name is among the available ones.
InstructionSet instructionSetNamed(const std::string& name);

}  // namespace mobilis

#if defined(__x86_64__)
#define MOBILIS_DECLARE_PER_ISA(...) \
  namespace simd128 {                \
  __VA_ARGS__                        \
  }                                  \
  namespace avx2 {                   \
  __VA_ARGS__                        \
  }                                  \
  namespace avx512 {                 \
  __VA_ARGS__                        \
  }
#define MOBILIS_DISPATCH(isa, function)                                             \
  ((isa) == ::mobilis::InstructionSet::avx512 ? ::mobilis::MOBILIS_WIDEST::function \
   : (isa) == ::mobilis::InstructionSet::avx2 ? ::mobilis::avx2::function           \
                                              : ::mobilis::simd128::function)
#else
#define MOBILIS_DECLARE_PER_ISA(...) \
  namespace simd128 {                \
  __VA_ARGS__                        \
  }
#define MOBILIS_DISPATCH(isa, function) (static_cast<void>(isa), ::mobilis::simd128::function)
#endif
