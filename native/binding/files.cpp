#include <cstdint>
#include <string>
#include <vector>

#include "binding/binding.hpp"
#include "files/number_files.hpp"

namespace mobilis::binding {
namespace {

constexpr double maxFilesPerCall = 2e8;

// UTF-8 paths, each ended by a zero byte.
std::vector<std::string> readPaths(const Arguments& arguments, const char* key) {
  const auto bytes = arguments.array<std::uint8_t>(key);
  arguments.require(bytes.empty() || bytes.back() == 0, key, "must end with a zero byte");
  std::vector<std::string> paths(1);
  for (const std::uint8_t byte : bytes) {
    if (byte == 0) {
      paths.emplace_back();
    } else {
      paths.back().push_back(static_cast<char>(byte));
    }
  }
  paths.pop_back();
  return paths;
}

Napi::Value readNumberFiles(const Arguments& arguments) {
  const auto folders = readPaths(arguments, "folders");
  const auto names = readPaths(arguments, "names");
  const double count = static_cast<double>(folders.size()) * static_cast<double>(names.size());
  arguments.require(count <= maxFilesPerCall, "folders", "holds too many files for one call");
  const int threads = arguments.threads();
  return startTask(arguments.env(), [=](TaskControl& control) {
    return finishWith(files::readNumberFiles(folders, names, threads, control));
  });
}

const Export exports[] = {{"readNumberFiles", readNumberFiles}};

}  // namespace
}  // namespace mobilis::binding
