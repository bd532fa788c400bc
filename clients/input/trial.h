#pragma once

#include <functional>

namespace palemap::input {

// Runs `work` in a copy of this process, which prints nothing and has `seconds` of CPU. Returns
// false if that crashed or ran out of time; an exception counts as an ordinary end. This keeps a
// library that trusts its input from taking the program down with it.
bool survives_trial(const std::function<void()>& work, unsigned seconds);

}  // namespace palemap::input
