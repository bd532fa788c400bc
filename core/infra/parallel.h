#pragma once

#include <functional>

namespace palemap {

// `asked`, or for 0 one for each core that the process may use.
int thread_count(int asked);

// Calls work(index, worker) for each index below `count`, on up to `threads` threads, the calling
// one among them; worker < threads names the thread. The first exception is rethrown. The threads
// are made for the call, not pooled, so that they inherit the caller's scheduling priority.
void parallel_for(int count, int threads, const std::function<void(int, int)>& work);

}  // namespace palemap
