#include "palemap/daemon/transport/server.h"

#include <sys/eventfd.h>
#include <unistd.h>

#include <array>
#include <thread>
#include <utility>
#include <zmq.hpp>

#include "palemap/daemon/log/log.h"
#include "palemap/daemon/transport/admission.h"
#include "palemap/daemon/transport/endpoint.h"
#include "palemap/daemon/transport/request_queue.h"
#include "palemap/v1/service.pb.h"

namespace palemap::daemon {
namespace {

using Frames = std::vector<std::string>;

constexpr int kHandlerThreads = 4;
constexpr std::size_t kMaxEnvelopeFrames = 8;
constexpr std::size_t kMaxEnvelopeFrameBytes = 255;
// ZeroMQ can only hang up on a frame past its limit, so that lies well above the handler's, which
// gives a reason.
constexpr std::int64_t kHangUpBytes = 32 << 20;
constexpr std::int64_t kMaxSubscriptionBytes = 4096;
constexpr const char* kWriter = "writer";

std::string error_reply(v1::Error::Code code, const std::string& message) {
  v1::Reply reply;
  reply.mutable_error()->set_code(code);
  reply.mutable_error()->set_message(message);
  return reply.SerializeAsString();
}

// ROUTER and PUB drop what they cannot queue, so this never waits.
void send_frames(zmq::socket_t& socket, const Frames& frames) {
  for (const std::string& frame : frames) {
    const auto more = &frame == &frames.back() ? zmq::send_flags::none : zmq::send_flags::sndmore;
    if (!socket.send(zmq::buffer(frame), more | zmq::send_flags::dontwait)) return;
  }
}

// An eventfd, through which other threads end the sockets' poll.
class Bell {
 public:
  Bell() {
    if (descriptor_ < 0) throw zmq::error_t();
  }
  Bell(const Bell&) = delete;
  Bell& operator=(const Bell&) = delete;
  ~Bell() { ::close(descriptor_); }

  int descriptor() const { return descriptor_; }
  void ring() const { ::eventfd_write(descriptor_, 1); }
  void silence() const {
    eventfd_t rings = 0;
    ::eventfd_read(descriptor_, &rings);
  }

 private:
  int descriptor_ = ::eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC);
};

}  // namespace

// Only the thread in serve() touches the sockets. The others leave their messages in the outbox.
struct Server::State {
  std::string bind(zmq::socket_t& socket, const std::string& endpoint) const {
    check_vacant(endpoint);
    socket.set(zmq::sockopt::linger, 200);
    socket.set(zmq::sockopt::rcvhwm, 0);  // A mark can abort libzmq; see admission.h.
    socket.set(zmq::sockopt::tcp_keepalive, 1);
    socket.set(zmq::sockopt::ipv6, endpoint.starts_with("tcp://["));
    if (access) {
      socket.set(zmq::sockopt::zap_domain, "palemap");
      socket.set(zmq::sockopt::curve_server, true);
      socket.set(zmq::sockopt::curve_secretkey, access->secret_key);
    }
    try {
      socket.bind(endpoint);
    } catch (const zmq::error_t& error) {
      throw std::runtime_error("cannot listen on " + endpoint + ": " + error.what() +
                               (error.num() == EADDRINUSE
                                    ? "; is another palemapd running? --listen and --publish "
                                      "choose other endpoints"
                                    : ""));
    }
    return socket.get(zmq::sockopt::last_endpoint);
  }

  // ZeroMQ asks, by its authentication protocol (RFC 27), whether a client's key is allowed.
  void authenticate() {
    Frames request;
    for (zmq::message_t frame; gate.recv(frame, zmq::recv_flags::dontwait);) {
      request.push_back(frame.to_string());
      if (!frame.more()) break;
    }
    if (request.empty()) return;
    request.resize(7);  // Version, number, domain, address, identity, mechanism, key.
    std::array<char, 41> key{};
    if (request[5] == "CURVE" && request[6].size() == 32) {
      zmq_z85_encode(key.data(), reinterpret_cast<const std::uint8_t*>(request[6].data()), 32);
    }
    std::string role;
    if (access && access->writers.contains(key.data())) role = kWriter;
    if (access && access->readers.contains(key.data())) role = "reader";
    if (role.empty()) log::warning("rejected the key " + (key.data() + (" from " + request[3])));
    send_frames(gate, {"1.0", request[1], role.empty() ? "400" : "200", "", role, ""});
  }

  void take_request() {
    Incoming request;
    bool well_framed = true;
    zmq::message_t frame;
    for (;;) {
      if (!requests.recv(frame, zmq::recv_flags::dontwait)) return;
      if (!frame.more()) break;
      well_framed &=
          request.envelope.size() < kMaxEnvelopeFrames && frame.size() <= kMaxEnvelopeFrameBytes;
      if (well_framed) request.envelope.push_back(frame.to_string());
    }
    delivered.insert(zmq_msg_get(frame.handle(), ZMQ_SRCFD));
    if (request.envelope.empty()) return;
    const char* role = zmq_msg_gets(frame.handle(), "User-Id");
    request.may_write = !access || (role != nullptr && std::string_view(role) == kWriter);
    request.body = frame.to_string();
    if (well_framed && queue.push(request)) return;
    request.envelope.push_back(
        well_framed
            ? error_reply(v1::Error::BUSY, "too many requests are waiting; send more slowly")
            : error_reply(v1::Error::MALFORMED, "malformed message: a request is one frame"));
    send_frames(requests, request.envelope);
  }

  void report_if_drained() {
    if (delivered.empty() || (requests.get(zmq::sockopt::events) & ZMQ_POLLIN) != 0) return;
    note_drained(delivered);
    delivered.clear();
  }

  void answer(const Handler& handler, const std::stop_token& stop) {
    while (auto request = queue.pop(stop)) {
      const std::string connection = request->envelope.front();
      request->envelope.push_back(handler(request->body, request->may_write));
      post(requests, std::move(request->envelope));
      queue.finish(connection);
    }
  }

  void post(zmq::socket_t& socket, Frames frames) {
    const std::scoped_lock lock(outbox_mutex);
    outbox.emplace_back(&socket, std::move(frames));
    bell.ring();
  }

  void empty_outbox() {
    std::unique_lock lock(outbox_mutex);
    bell.silence();
    const auto messages = std::exchange(outbox, {});
    lock.unlock();
    for (const auto& [socket, frames] : messages) send_frames(*socket, frames);
  }

  std::optional<Access> access;
  zmq::context_t context;
  zmq::socket_t gate{context, zmq::socket_type::rep};
  zmq::socket_t requests{context, zmq::socket_type::router};
  zmq::socket_t estimates{context, zmq::socket_type::pub};
  std::string listen_endpoint;
  std::string publish_endpoint;
  RequestQueue queue;
  std::set<int> delivered;  // Connections that have sent a message since none was waiting.
  Bell bell;
  std::mutex outbox_mutex;
  std::vector<std::pair<zmq::socket_t*, Frames>> outbox;
};

Server::Server(const std::string& listen, const std::string& publish, std::optional<Access> access)
    : state_(std::make_unique<State>()) {
  State& state = *state_;
  state.access = std::move(access);
  state.gate.set(zmq::sockopt::linger, 0);
  if (state.access) state.gate.bind("inproc://zeromq.zap.01");

  // These marks count messages for each connection, and so bound what we hold for a slow reader.
  state.requests.set(zmq::sockopt::sndhwm, 32);
  state.requests.set(zmq::sockopt::maxmsgsize, kHangUpBytes);
  state.estimates.set(zmq::sockopt::sndhwm, 16);
  state.estimates.set(zmq::sockopt::maxmsgsize, kMaxSubscriptionBytes);
  state.listen_endpoint = state.bind(state.requests, listen);
  state.publish_endpoint = state.bind(state.estimates, publish);
}

Server::~Server() = default;

const std::string& Server::listen_endpoint() const { return state_->listen_endpoint; }
const std::string& Server::publish_endpoint() const { return state_->publish_endpoint; }
int Server::queued_requests() const { return state_->queue.size(); }

void Server::publish(const std::string& target, std::string estimate) {
  Frames frames{target + "\n"};
  frames.push_back(std::move(estimate));
  state_->post(state_->estimates, std::move(frames));
}

void Server::serve(const Handler& handler, const std::stop_token& stop) {
  State& state = *state_;
  const std::stop_callback on_stop(stop, [&] { state.bell.ring(); });
  std::vector<std::jthread> threads;
  threads.reserve(kHandlerThreads);
  for (int k = 0; k < kHandlerThreads; ++k) {
    threads.emplace_back([&](const std::stop_token& done) { state.answer(handler, done); });
  }
  // PUB has nothing to read, but polling it lets it forget the subscribers that have left.
  std::array<zmq::pollitem_t, 4> items{{{state.requests.handle(), 0, ZMQ_POLLIN, 0},
                                        {state.gate.handle(), 0, ZMQ_POLLIN, 0},
                                        {state.estimates.handle(), 0, ZMQ_POLLIN, 0},
                                        {nullptr, state.bell.descriptor(), ZMQ_POLLIN, 0}}};
  while (!stop.stop_requested()) {
    if (zmq_poll(items.data(), items.size(), -1) < 0 && errno != EINTR) throw zmq::error_t();
    if (items[0].revents != 0) state.take_request();
    if (items[1].revents != 0) state.authenticate();
    state.report_if_drained();
    state.empty_outbox();
  }
  threads.clear();
  state.empty_outbox();
}

}  // namespace palemap::daemon
