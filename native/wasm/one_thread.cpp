// In place of runtime/threads.cpp. Each instance of the module has one thread, and TypeScript shares work among them.
#include "runtime/threads.hpp"

namespace mobilis {

void runOnThreads(int count, const std::function<void(int)>& work) {
  for (int index = 0; index < count; index++) work(index);
}

}  // namespace mobilis
