// How a call reaches the WebAssembly module: as one list of doubles, in which an array is its length and then its
// values. src/core/wasm-instance.ts writes it. Nothing is checked as the addon's binding checks it, because a
// mistake here cannot reach beyond the module's own memory.
#pragma once

#include <cstddef>
#include <cstring>
#include <vector>

#include "runtime/task_control.hpp"

#if defined(__wasm__)
#define MOBILIS_EXPORT(name) extern "C" __attribute__((export_name(#name))) const mobilis::wasm::Reply* name
#else
#define MOBILIS_EXPORT(name) extern "C" const mobilis::wasm::Reply* name
#endif

namespace mobilis::wasm {

// A call is stopped from outside, by ending its worker.
inline TaskControl neverCancelled;

// Where the caller finds some bytes.
struct Reply {
  void* start;
  std::size_t bytes;
};

// Reads the call's arguments in their order.
class Message {
 public:
  Message();

  template <class Number = float>
  Number number() {
    return static_cast<Number>(*next++);
  }

  // Rows of numbers of one kind, as records made of them.
  template <class Record, class Number = float>
  std::vector<Record> records() {
    const auto count = number<std::size_t>();
    std::vector<Number> numbers(count);
    for (Number& value : numbers) value = number<Number>();
    std::vector<Record> rows(count * sizeof(Number) / sizeof(Record));
    if (!rows.empty()) std::memcpy(static_cast<void*>(rows.data()), numbers.data(), rows.size() * sizeof(Record));
    return rows;
  }

  template <class Number>
  std::vector<Number> array() {
    return records<Number, Number>();
  }

 private:
  const double* next;
};

// A copy that lasts until the next call.
const Reply* replyWith(const void* start, std::size_t bytes);

template <class Record>
const Reply* replyWith(const std::vector<Record>& records) {
  return replyWith(records.data(), records.size() * sizeof(Record));
}

}  // namespace mobilis::wasm
