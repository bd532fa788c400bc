#pragma once

#include <cstdint>
#include <set>

// Limits on connections, and on the bytes that each has waiting. libzmq 4.3.4 offers none that is
// safe:
//
// - It aborts if accepting an ipc:// connection finds no free descriptor.
// - It aborts if a peer with heartbeats closes while a receive high-water mark holds its input back
//   (libzmq issue 4364), so we set no mark.
// - Its size limit is for a frame, and it holds any number of frames until their message ends.
//
// It has no hook for either step, so admission.cc defines accept4() and recv() in the C library's
// place. They act only on a thread that accepts with accept4(), which is ZeroMQ's I/O thread; the
// HTTP server uses accept().
namespace palemap::daemon {

// A connection is closed once it has this much waiting that is not a whole message. A frame counts
// as its bytes and the 64 that ZeroMQ spends on it.
inline constexpr std::int64_t kMaxWaitingBytes = 33 << 20;

// Takes as many descriptors as the system allows the process.
void raise_descriptor_limit();

// Says that no whole message is waiting, and which connections have delivered one since the last
// call. Their counts start again, so what they had of a next message is forgiven: a connection can
// hold twice kMaxWaitingBytes at most. Safe across threads.
void note_drained(const std::set<int>& descriptors);

}  // namespace palemap::daemon
