#pragma once

#include <functional>
#include <thread>

namespace mobilis {

constexpr int maxThreads = 1024;

// Linux may queue a new thread behind its parent and take tens of milliseconds to move it to an idle core, which is
// as long as a whole call. This moves it at once, and leaves it free to move again.
void moveOffThisCore(std::thread& thread);

// Runs work(0) … work(count − 1) side by side, one of them on this thread, and rethrows the first exception.
// If the system refuses a thread, its call runs here afterwards, so the calls must not wait for each other.
void runOnThreads(int count, const std::function<void(int)>& work);

}  // namespace mobilis
