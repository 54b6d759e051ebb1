// Finding an atom's row again, after the columns were rearranged or a state was saved by id.
#pragma once

#include <algorithm>
#include <vector>

#include "dynamics/world.hpp"

namespace mobilis::granular {

constexpr int noRow = -1;

// The new row of each old one, from the `order` of Kernel::reordered.
inline std::vector<int> newRows(const std::vector<int>& order, int oldCount) {
  std::vector<int> rows(oldCount, noRow);
  for (std::size_t row = 0; row < order.size(); row++) rows.at(order[row]) = static_cast<int>(row);
  return rows;
}

// For a kernel's constructor, when the rows are still in order of id.
class RowsById {
 public:
  explicit RowsById(dynamics::World& world) : ids(world.atoms.id()), count(world.atoms.count) {}

  int operator()(double id) const {
    const std::int32_t* found = std::lower_bound(ids, ids + count, id);
    return found != ids + count && *found == id ? static_cast<int>(found - ids) : noRow;
  }

 private:
  const std::int32_t* ids;
  int count;
};

}  // namespace mobilis::granular
