#include "palemap/daemon/http/http_server.h"

#include <httplib.h>
#include <sys/resource.h>

#include <atomic>
#include <cerrno>
#include <semaphore>
#include <system_error>
#include <thread>

#include "palemap/daemon/http/address.h"
#include "palemap/daemon/http/routes.h"

namespace palemap::http {
namespace {

constexpr int kThreads = 12;
constexpr int kMaxConnections = 128;
constexpr int kNiceness = 15;

// Leaves further connections in the kernel's queue, where they use none of the file descriptors
// that the store needs.
class BoundedPool : public httplib::ThreadPool {
 public:
  BoundedPool() : ThreadPool(kThreads) {}

  void enqueue(std::function<void()> serve) override {
    room_.acquire();
    ThreadPool::enqueue([this, serve = std::move(serve)] {
      serve();
      room_.release();
    });
  }

 private:
  std::counting_semaphore<> room_{kMaxConnections};
};

// Through a provider, because httplib would otherwise compress each body anew for each reader,
// with Brotli at its slowest level.
void send(const Answer& answer, httplib::Response& response) {
  response.status = answer.status;
  response.set_content_provider(
      answer.body->size(), answer.content_type,
      [body = answer.body](std::size_t offset, std::size_t length, httplib::DataSink& sink) {
        return offset < body->size() &&
               sink.write(body->data() + offset, std::min(length, body->size() - offset));
      });
}

}  // namespace

class HttpServer::Listener : private httplib::Server {
 public:
  Listener(const std::string& address, const daemon::View& view)
      : address_(parse_address(address)), routes_(view) {
    configure();
    errno = 0;
    if (address_.port == 0) {
      address_.port = bind_to_any_port(address_.host);
    } else if (!bind_to_port(address_.host, address_.port)) {
      address_.port = -1;
    }
    if (address_.port < 0) {
      const bool known = errno == EADDRINUSE || errno == EADDRNOTAVAIL || errno == EACCES;
      throw std::runtime_error(
          "cannot serve HTTP on " + address + ": " +
          (known ? std::generic_category().message(errno) : "no such address") +
          "; choose another with --http HOST:PORT, or none with --http off");
    }
    ::listen(svr_sock_, SOMAXCONN);  // httplib asks for a queue of five.
    const bool v6 = address_.host.find(':') != std::string::npos;
    url_ = "http://" + (v6 ? "[" + address_.host + "]" : address_.host) + ":" +
           std::to_string(address_.port) + "/";

    thread_ = std::thread([this] {
      // On Linux this holds for the calling thread and those that it starts.
      setpriority(PRIO_PROCESS, 0, getpriority(PRIO_PROCESS, 0) + kNiceness);
      listen_after_bind();
      finished_ = true;
    });
    // stop() does nothing to a server that is not yet running.
    while (!is_running() && !finished_) std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }

  ~Listener() override {
    stop();
    thread_.join();
  }

  const std::string& url() const { return url_; }
  bool loopback_only() const { return is_loopback(address_.host); }

 private:
  void configure() {
    new_task_queue = [] { return new BoundedPool; };
    // A connection holds a thread, so each serves one request and none may linger.
    set_keep_alive_max_count(1);
    set_keep_alive_timeout(1);
    set_read_timeout(2);
    set_write_timeout(5);
    set_tcp_nodelay(true);
    // The default, SO_REUSEPORT, would let two daemons share the port and answer in turn.
    set_socket_options([](socket_t socket) {
      const int on = 1;
      setsockopt(socket, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on);
    });
    set_default_headers({{"Cache-Control", "no-store"},
                         {"X-Content-Type-Options", "nosniff"},
                         {"Cross-Origin-Resource-Policy", "same-origin"}});
    set_pre_routing_handler([this](const httplib::Request& request, httplib::Response& response) {
      // A server may ignore Range, and httplib does not check ranges against a provider's length.
      const_cast<httplib::Request&>(request).ranges.clear();
      send(answer(request, response), response);
      return HandlerResponse::Handled;
    });
  }

  Answer answer(const httplib::Request& request, httplib::Response& response) {
    if (request.get_header_value_count("Host") != 1 ||
        !host_allowed(request.get_header_value("Host"), address_.host)) {
      return refusal(403, v1::Error::FORBIDDEN,
                     "the Host header does not name this daemon; use localhost, or the address "
                     "that was given to --http");
    }
    if (request.method != "GET" && request.method != "HEAD") {
      response.set_header("Allow", "GET, HEAD");
      return refusal(405, v1::Error::MALFORMED, "this port is read-only; use GET");
    }
    return routes_.get(request.path, request.params);
  }

  Address address_;
  Routes routes_;
  std::string url_;
  std::atomic<bool> finished_ = false;
  std::thread thread_;
};

HttpServer::HttpServer(const std::string& address, const daemon::View& view)
    : listener_(std::make_unique<Listener>(address, view)) {}

HttpServer::~HttpServer() = default;

const std::string& HttpServer::url() const { return listener_->url(); }

bool HttpServer::loopback_only() const { return listener_->loopback_only(); }

}  // namespace palemap::http
