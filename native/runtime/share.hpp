#pragma once

#include <cstddef>
#include <functional>

#include "runtime/thread_team.hpp"

namespace mobilis {

// Cuts 0…count into a run for each member of the team, and calls work(begin, end, member) on them side by side.
inline void shareOut(ThreadTeam& team, std::size_t count,
                     const std::function<void(std::size_t, std::size_t, int)>& work) {
  team.run([&](int member) { work(count * member / team.size(), count * (member + 1) / team.size(), member); });
}

}  // namespace mobilis
