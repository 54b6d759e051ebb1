#include "runtime/arena.hpp"

#include <algorithm>
#include <cstdint>
#include <utility>

#if defined(__linux__)
#include <sys/mman.h>
#endif

namespace mobilis {
namespace {

constexpr std::size_t smallestPiece = std::size_t{1} << 22;
constexpr std::size_t largestPiece = std::size_t{1} << 25;

// Large pages spare most page faults, and most address translations when the records are read at random.
void askForLargePages([[maybe_unused]] void* start, [[maybe_unused]] std::size_t bytes) {
#if defined(__linux__)
  const std::size_t page = 1 << 16;
  if (std::align(page, page, start, bytes) != nullptr) madvise(start, bytes / page * page, MADV_HUGEPAGE);
#endif
}

}  // namespace

void* Arena::allocate(std::size_t bytes) {
  const std::size_t lines = (bytes + alignment - 1) / alignment;
  const std::lock_guard<std::mutex> lock(mutex);
  if (lines > linesLeft) {
    const std::size_t count = std::max(lines, std::clamp(bytesUsed(), smallestPiece, largestPiece) / alignment);
    // Not make_unique, which would touch every page now.
    std::unique_ptr<Line[]> piece(new Line[count]);
    askForLargePages(piece.get(), count * alignment);
    next = pieces.emplace_back(std::move(piece)).get();
    linesLeft = count;
  }
  used += lines * alignment;
  linesLeft -= lines;
  return std::exchange(next, next + lines);
}

}  // namespace mobilis
