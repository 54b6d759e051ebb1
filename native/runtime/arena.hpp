#pragma once

#include <atomic>
#include <cstddef>
#include <memory>
#include <mutex>
#include <vector>

namespace mobilis {

// Memory for many small records that all die together, taken from the system in large pieces. Safe between threads.
class Arena {
 public:
  static constexpr std::size_t alignment = 64;

  void* allocate(std::size_t bytes);
  std::size_t bytesUsed() const { return used.load(std::memory_order_relaxed); }

 private:
  struct alignas(alignment) Line {
    std::byte bytes[alignment];
  };

  std::mutex mutex;
  std::vector<std::unique_ptr<Line[]>> pieces;
  Line* next = nullptr;
  std::size_t linesLeft = 0;
  std::atomic<std::size_t> used{0};
};

}  // namespace mobilis
