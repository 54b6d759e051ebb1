#pragma once

#include <atomic>
#include <condition_variable>
#include <cstdint>
#include <exception>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

namespace mobilis {

// Threads that stay alive between many short parallel steps. They spin for a moment between steps and then sleep, so
// a step costs about a microsecond and an idle team costs nothing.
class ThreadTeam {
 public:
  // Throws std::system_error if the system refuses a thread.
  explicit ThreadTeam(int size);
  ~ThreadTeam();
  ThreadTeam(const ThreadTeam&) = delete;
  ThreadTeam& operator=(const ThreadTeam&) = delete;

  int size() const { return static_cast<int>(errors.size()); }

  // Runs work(0) … work(size − 1) side by side, the first on this thread, and rethrows the first exception.
  // One caller at a time.
  void run(const std::function<void(int)>& work);

 private:
  void serve(int member);
  void runAs(int member);
  void stop();
  void wakeSleepers();
  template <class Condition>
  void waitUntil(Condition isMet);

  std::vector<std::thread> threads;
  std::vector<std::exception_ptr> errors;
  const std::function<void(int)>* currentWork = nullptr;
  std::atomic<std::uint64_t> round{0};
  std::atomic<int> unfinished{0}, sleepers{0};
  std::mutex mutex;
  std::condition_variable changed;
};

}  // namespace mobilis
