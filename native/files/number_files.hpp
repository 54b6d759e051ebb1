// Reads one number from each of very many small files, which is all system calls and so pays to spread over threads.
#pragma once

#include <string>
#include <vector>

#include "runtime/task_control.hpp"

namespace mobilis::files {

// The value of folders[i]/names[j] is at i * names.size() + j. It is NaN if there is no such file, and infinity if
// the file is anything but one plain number, for the caller to look into. Progress is counted in folders.
std::vector<double> readNumberFiles(const std::vector<std::string>& folders, const std::vector<std::string>& names,
                                    int threads, TaskControl& control);

}  // namespace mobilis::files
