// Every pair law of the native kernels. src/pair-laws/registry.ts has their twins.
#pragma once

#include <stdexcept>
#include <string>

#include "pair_laws/buckingham.hpp"
#include "pair_laws/lennard_jones.hpp"
#include "pair_laws/morse.hpp"
#include "pair_laws/soft.hpp"
#include "pair_laws/table.hpp"

namespace mobilis::pair_laws {

template <class First, class... Rest>
struct LawList {
  // Calls use(law) with the law of this name, and returns what that does.
  template <class Use>
  static auto with(const std::string& name, const Use& use) {
    if (name == First::name) return use(First{});
    if constexpr (sizeof...(Rest) > 0) {
      return LawList<Rest...>::with(name, use);
    } else {
      throw std::invalid_argument("there is no native pair law " + name);
    }
  }
};

using Laws = LawList<LennardJones, Morse, Buckingham, Soft, Table>;

}  // namespace mobilis::pair_laws
