#pragma once

#include <atomic>
#include <cstdint>

namespace mobilis {

// Shared between a running task and its caller. A task polls `cancelled` often enough to stop within milliseconds.
struct TaskControl {
  std::atomic<bool> cancelled{false};
  // Units of work finished, whatever the task counts.
  std::atomic<std::int64_t> done{0};

  bool isCancelled() const { return cancelled.load(std::memory_order_relaxed); }
  void advance(std::int64_t units) { done.fetch_add(units, std::memory_order_relaxed); }
};

}  // namespace mobilis
