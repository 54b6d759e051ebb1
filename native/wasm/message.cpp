#include "wasm/message.hpp"

namespace mobilis::wasm {
namespace {

std::vector<double> request;
std::vector<char> answer;
Reply reply;

}  // namespace

Message::Message() : next(request.data()) {}

const Reply* replyWith(const void* start, std::size_t bytes) {
  answer.assign(static_cast<const char*>(start), static_cast<const char*>(start) + bytes);
  reply = {answer.data(), bytes};
  return &reply;
}

// Room for the doubles of the next call.
MOBILIS_EXPORT(reserve)(std::size_t count) {
  request.resize(count);
  reply = {request.data(), count * sizeof(double)};
  return &reply;
}

}  // namespace mobilis::wasm
