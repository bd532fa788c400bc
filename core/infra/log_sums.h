#pragma once

namespace palemap {

// Column-major matrices of floats, without padding.
struct LinearLogs {
  const float* left = nullptr;    // rows × terms
  const float* right = nullptr;   // terms × columns
  const float* offset = nullptr;  // For each column.
  int rows = 0;
  int terms = 0;
  int columns = 0;
};

// With x = left · right + offset, sets each row's `log_sums` to ln Σ exp(x) over the columns, and
// `odds` (rows × columns) to exp(x) over its row's largest. On the processor's widest vectors.
void log_sum_exp(const LinearLogs& logs, float* odds, float* log_sums);

}  // namespace palemap
