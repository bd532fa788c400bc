#include "palemap/clients/cpp/connection.h"

#include <linux/sockios.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/ioctl.h>
#include <sys/socket.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstring>
#include <random>
#include <thread>
#include <utility>
#include <zmq.hpp>

namespace palemap::client {
namespace {

using std::chrono::milliseconds;

constexpr milliseconds kFirstBackoff{50};
constexpr milliseconds kLongestBackoff{1000};
constexpr milliseconds kShortestSilence{100};
constexpr milliseconds kLongestSilence = std::chrono::hours(24);
constexpr int kHeartbeatsInSilence = 15;
constexpr int kMoreThanHeartbeatsBytes = 1024;
constexpr int kRejections = ZMQ_EVENT_HANDSHAKE_FAILED_NO_DETAIL |
                            ZMQ_EVENT_HANDSHAKE_FAILED_PROTOCOL | ZMQ_EVENT_HANDSHAKE_FAILED_AUTH;
// A daemon that dies during the handshake looks like one that turns us away, but it cannot do so
// again and again.
constexpr int kRejectionsBelieved = 3;

v1::Reply unreachable(const std::string& message) {
  v1::Reply reply;
  reply.mutable_error()->set_code(v1::Error::UNREACHABLE);
  reply.mutable_error()->set_message(message);
  return reply;
}

bool passes_with_time(v1::Error::Code code) {
  return code == v1::Error::BUSY || code == v1::Error::STORAGE || code == v1::Error::UNREACHABLE;
}

// Runs a ZeroMQ call again when a signal interrupts it.
template <typename Call>
auto uninterrupted(Call call) {
  for (;;) {
    try {
      return call();
    } catch (const zmq::error_t& error) {
      if (error.num() != EINTR) throw;
    }
  }
}

std::optional<zmq::message_t> take_frame(zmq::socket_t& socket) {
  zmq::message_t frame;
  if (!uninterrupted([&] { return socket.recv(frame, zmq::recv_flags::dontwait); })) return {};
  return frame;
}

// How long ago bytes last came, or the peer last took some of a request that is on its way.
std::optional<milliseconds> time_at_rest(int descriptor) {
  tcp_info info{};
  socklen_t size = sizeof info;
  int unsent = 0;
  if (::getsockopt(descriptor, IPPROTO_TCP, TCP_INFO, &info, &size) != 0 ||
      ::ioctl(descriptor, SIOCOUTQ, &unsent) != 0) {
    return {};
  }
  if (unsent < kMoreThanHeartbeatsBytes) return milliseconds(info.tcpi_last_data_recv);
  return milliseconds(std::min(info.tcpi_last_data_recv, info.tcpi_last_ack_recv));
}

milliseconds usable_silence(milliseconds silence) {
  return std::clamp(silence, kShortestSilence, kLongestSilence);
}

// Messages merge when their bytes are joined, which spares a copy of the request.
std::string with_new_id(const v1::Request& request) {
  const std::array<std::uint64_t, 2> id{random_number(), random_number()};
  v1::Request tag;
  tag.set_request_id(id.data(), sizeof id);
  return request.SerializeAsString() + tag.SerializeAsString();
}

}  // namespace

std::uint64_t random_number() {
  std::random_device system;
  return std::uniform_int_distribution<std::uint64_t>()(system);
}

struct Socket::Handles {
  zmq::context_t context;
  zmq::socket_t events;
  zmq::socket_t socket;
};

Socket::Socket(const std::string& endpoint, const std::optional<Credentials>& credentials,
               milliseconds silence, const std::optional<std::string>& topic)
    : handles_(std::make_unique<Handles>()) {
  auto& [context, events, socket] = *handles_;
  try {
    if (!endpoint.starts_with("tcp://") && !endpoint.starts_with("ipc://")) {
      throw zmq::error_t(EINVAL);
    }
    socket = zmq::socket_t(context, topic ? zmq::socket_type::sub : zmq::socket_type::dealer);
    socket.set(zmq::sockopt::linger, 0);
    socket.set(zmq::sockopt::ipv6, endpoint.starts_with("tcp://["));
    if (credentials) {
      socket.set(zmq::sockopt::curve_serverkey, credentials->server_key);
      socket.set(zmq::sockopt::curve_publickey, credentials->own.public_key);
      socket.set(zmq::sockopt::curve_secretkey, credentials->own.secret_key);
    }
    if (topic) {
      socket.set(zmq::sockopt::rcvhwm, 16);
      socket.set(zmq::sockopt::subscribe, *topic);
    } else {
      if (endpoint.starts_with("tcp://")) tcp_silence_ = silence;
      const int silence_ms = static_cast<int>(silence.count());
      socket.set(zmq::sockopt::heartbeat_ivl, silence_ms / kHeartbeatsInSilence);
      socket.set(zmq::sockopt::heartbeat_timeout, tcp_silence_ ? 0 : silence_ms);
    }
    events = zmq::socket_t(context, zmq::socket_type::pair);
    events.set(zmq::sockopt::linger, 0);
    events.set(zmq::sockopt::rcvhwm, 0);  // A full monitor would stall the socket's I/O thread.
    if (zmq_socket_monitor(socket.handle(), "inproc://events",
                           ZMQ_EVENT_CONNECTED | ZMQ_EVENT_HANDSHAKE_SUCCEEDED |
                               ZMQ_EVENT_DISCONNECTED | kRejections)) {
      throw zmq::error_t();
    }
    events.connect("inproc://events");
    socket.connect(endpoint);
  } catch (const zmq::error_t& error) {
    throw Error(v1::Error::INVALID, "cannot connect to \"" + endpoint + "\": " + error.what() +
                                        "; an endpoint is tcp://HOST:PORT or ipc://PATH");
  }
}

// The monitor has to stop before its reader goes, or the I/O thread may block on an event.
Socket::~Socket() { zmq_socket_monitor(handles_->socket.handle(), nullptr, 0); }

void Socket::send(const std::string& bytes) {
  const auto sent = uninterrupted(
      [&] { return handles_->socket.send(zmq::buffer(bytes), zmq::send_flags::dontwait); });
  if (!sent) link_ = Link::kLost;
  last_moved_ = Clock::now();
}

void Socket::watch_for_silence() {
  if (!tcp_silence_ || link_ != Link::kUp) return;
  const auto now = Clock::now();
  if (const auto at_rest = time_at_rest(descriptor_)) {
    last_moved_ = std::max(last_moved_, now - *at_rest);
  }
  if (now - last_moved_ >= *tcp_silence_) link_ = Link::kLost;
}

std::optional<std::string> Socket::receive(milliseconds timeout) {
  std::array<zmq::pollitem_t, 2> items{{{handles_->socket.handle(), 0, ZMQ_POLLIN, 0},
                                        {handles_->events.handle(), 0, ZMQ_POLLIN, 0}}};
  uninterrupted([&] { return zmq::poll(items, timeout); });
  while (const auto frame = take_frame(handles_->events)) {
    if (!frame->more()) continue;  // An event is its number and a value, then the address.
    std::uint16_t event = 0;
    std::memcpy(&event, frame->data(), sizeof event);
    if (event == ZMQ_EVENT_CONNECTED) {
      std::memcpy(&descriptor_, frame->data<char>() + sizeof event, sizeof descriptor_);
    }
    if (link_ == Link::kNotYet && event == ZMQ_EVENT_HANDSHAKE_SUCCEEDED) link_ = Link::kUp;
    if (link_ == Link::kNotYet && (event & kRejections) != 0) link_ = Link::kRejected;
    if (link_ == Link::kUp && event == ZMQ_EVENT_DISCONNECTED) link_ = Link::kLost;
  }
  while (const auto frame = take_frame(handles_->socket)) {
    if (!frame->more()) return frame->to_string();
  }
  watch_for_silence();
  return {};
}

Connection::Connection(Options options)
    : options_(std::move(options)), silence_(usable_silence(options_.silence_timeout)) {}

void Connection::pause(milliseconds time) const {
  for (const auto end = Clock::now() + time;;) {
    if (options_.stop.stop_requested()) throw Stopped();
    const auto left = end - Clock::now();
    if (left <= Clock::duration::zero()) return;
    std::this_thread::sleep_for(std::min<Clock::duration>(left, kTick));
  }
}

v1::Reply Connection::exchange(const std::string& request,
                               std::optional<Clock::time_point> deadline) {
  const std::string& endpoint = options_.endpoint;
  if (socket_) {
    socket_->receive(milliseconds(0));  // Learns of a restart since the last request.
    if (socket_->link() != Socket::Link::kUp) socket_.reset();
  }
  if (!socket_) socket_.emplace(endpoint, options_.credentials, silence_);
  socket_->send(request);

  const auto sent = Clock::now();
  const auto connect_by = sent + options_.connect_timeout;
  std::string failure;
  while (failure.empty() && !options_.stop.stop_requested()) {
    if (const auto bytes = socket_->receive(kTick)) {
      v1::Reply reply;
      if (!reply.ParseFromString(*bytes) || reply.kind_case() == v1::Reply::KIND_NOT_SET) {
        throw Error(v1::Error::MALFORMED, "what answers at " + endpoint + " is not palemapd");
      }
      ever_answered_ = true;
      silence_ = usable_silence(options_.silence_timeout);
      return reply;
    }
    const auto link = socket_->link();
    if (link == Socket::Link::kRejected && ever_answered_) {
      failure = "the daemon at " + endpoint +
                " broke off the handshake: it is stopping, or has restarted with other keys. Or it "
                "has too many clients; its log says so";
    } else if (link == Socket::Link::kRejected) {
      ++rejections_;
      failure = "the connection to " + endpoint + " was rejected: " +
                (options_.credentials
                     ? "the daemon does not allow this key, has another server key, or uses no keys"
                     : "the daemon requires a key, or this is not its request endpoint") +
                ". Or it has too many clients; its log says so";
    } else if (link == Socket::Link::kLost) {
      ever_answered_ = true;
      // A relay can hide a slow transfer from us. Doubling lets any that ends get through.
      if (Clock::now() - sent >= silence_) silence_ = usable_silence(2 * silence_);
      failure = "lost the connection to the daemon at " + endpoint;
    } else if (link == Socket::Link::kNotYet && Clock::now() >= connect_by) {
      if (rejections_ > 0) ever_answered_ = true;  // One was there, and has gone.
      failure = "no daemon answers at " + endpoint + "; start one with `palemapd --data DIR" +
                (endpoint == kDefaultEndpoint ? "" : " --listen " + endpoint) + "`";
    } else if (deadline && Clock::now() >= *deadline) {
      failure = "the daemon at " + endpoint + " did not answer in time";
    }
  }
  socket_.reset();  // Its reply may yet come, and must not be taken for the next request's.
  if (failure.empty()) throw Stopped();
  return unreachable(failure);
}

v1::Reply Connection::call(const v1::Request& request, std::optional<Clock::time_point> deadline) {
  const std::string bytes = with_new_id(request);
  rejections_ = 0;
  std::optional<Clock::time_point> first_failure;
  std::string last_reason;
  for (milliseconds backoff = kFirstBackoff;; backoff = std::min(2 * backoff, kLongestBackoff)) {
    v1::Reply reply = exchange(bytes, deadline);
    if (!reply.has_error()) return reply;

    if (!ever_answered_ && rejections_ > 0 && rejections_ < kRejectionsBelieved &&
        !(deadline && Clock::now() >= *deadline)) {
      pause(backoff);
      continue;
    }
    const v1::Error& error = reply.error();
    const auto now = Clock::now();
    if (!first_failure) first_failure = now;
    const bool out_of_time =
        (deadline && now >= *deadline) ||
        (options_.retry_timeout && now - *first_failure >= *options_.retry_timeout);
    if (!ever_answered_ || out_of_time || !passes_with_time(error.code())) {
      throw Error(error.code(), error.message());
    }
    if (error.message() != last_reason && options_.on_retry) options_.on_retry(error.message());
    last_reason = error.message();
    pause(backoff);
  }
}

}  // namespace palemap::client
