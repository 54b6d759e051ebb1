#include "files/number_files.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cerrno>
#include <cstdlib>
#include <cstring>
#include <limits>

#include "runtime/threads.hpp"

namespace mobilis::files {
namespace {

constexpr double absent = std::numeric_limits<double>::quiet_NaN();
constexpr double irregular = std::numeric_limits<double>::infinity();
constexpr std::size_t longestPlainFile = 64;

double valueAfterFailure() { return errno == ENOENT || errno == ENOTDIR ? absent : irregular; }

double readNumber(int folder, const std::string& name) {
  // Without O_NONBLOCK, opening a named pipe would wait for a writer.
  const int file = openat(folder, name.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK);
  if (file < 0) return valueAfterFailure();
  std::array<char, longestPlainFile + 1> text{};
  const auto length = static_cast<std::size_t>(read(file, text.data(), longestPlainFile));
  close(file);
  // strtod alone would also take hexadecimal numbers and "nan".
  if (length >= longestPlainFile || std::strspn(text.data(), "0123456789+-.eE \t\r\n") != length) return irregular;
  char* end = nullptr;
  const double value = std::strtod(text.data(), &end);
  return end != text.data() && end[std::strspn(end, " \t\r\n")] == '\0' ? value : irregular;
}

}  // namespace

std::vector<double> readNumberFiles(const std::vector<std::string>& folders, const std::vector<std::string>& names,
                                    int threads, TaskControl& control) {
  std::vector<double> values(folders.size() * names.size());
  std::atomic<std::size_t> next{0};
  runOnThreads(threads, [&](int) {
    for (std::size_t row = next++; row < folders.size() && !control.isCancelled(); row = next++) {
      // With the folder open, the system walks its long path once and not once for each file.
      const int folder = open(folders[row].c_str(), O_RDONLY | O_CLOEXEC | O_DIRECTORY);
      const double failure = valueAfterFailure();
      for (std::size_t column = 0; column < names.size(); column++) {
        values[row * names.size() + column] = folder < 0 ? failure : readNumber(folder, names[column]);
      }
      if (folder >= 0) close(folder);
      control.advance(1);
    }
  });
  return values;
}

}  // namespace mobilis::files
