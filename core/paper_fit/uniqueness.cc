#include "palemap/core/paper_fit/uniqueness.h"

#include <cmath>
#include <numeric>
#include <vector>

#include "palemap/core/infra/vector_kernels.h"
#include "palemap/core/solver/bvls.h"

namespace palemap {
namespace {

// A combination of unit columns that is shorter than this is a null vector: the design matrix is
// computed in single precision.
constexpr double kNull = 1e-6;

double product(std::span<const double> a, const double* b) {
  return std::inner_product(a.begin(), a.end(), b, 0.0);
}

bool independent(const Columns& columns, int count) {
  const std::vector<const double*> list = columns.pointers(0, count);
  Columns gram(count, count);
  if (count > 0) dot_columns_symmetric(list, list, columns.stride(), gram[0], gram.stride());
  UpdatedCholesky factor;
  for (int j = 0; j < count; ++j) {
    if (!factor.append(gram[j], 1 - kNull * kNull)) return false;
  }
  return true;
}

}  // namespace

bool is_unique(const Columns& a, std::span<const double> b, std::span<const double> x) {
  const int rows = a.rows();
  Columns residual(rows, 1);
  for (int i = 0; i < rows; ++i) residual[0][i] = -b[i];
  add_columns(a.pointers(), x.data(), a.stride(), residual[0]);

  // All minima share one gradient, so a pixel that it presses against a bound cannot move.
  const double pressed = 1e-8 * std::sqrt(product(b, b.data()));
  std::vector<int> movable;
  int free = 0;
  for (int j = 0; j < a.columns(); ++j) {
    const std::span<const double> column(a[j], rows);
    const double length = std::sqrt(product(column, a[j]));
    if (length == 0) continue;
    if (x[j] > 0 && x[j] < 1) {
      movable.insert(movable.begin() + free, j);
      ++free;
    } else if (std::abs(product(column, residual[0])) <= pressed * length) {
      movable.push_back(j);
    }
  }

  // Unit columns that point away from their bounds, over one more row that is still zero.
  const int count = static_cast<int>(movable.size());
  Columns directions(rows + 1, count);
  for (int k = 0; k < count; ++k) {
    const std::span<const double> column(a[movable[k]], rows);
    const double scale = (x[movable[k]] == 1 ? -1 : 1) / std::sqrt(product(column, column.data()));
    for (int i = 0; i < rows; ++i) directions[k][i] = scale * column[i];
  }
  if (!independent(directions, free)) return false;
  if (count == free) return true;

  // Any other null direction leaves a bound. Look for one whose moves off the bounds sum to 1.
  std::vector<double> wanted(rows + 1), lower(count, -INFINITY), upper(count, INFINITY);
  wanted[rows] = 1;
  for (int k = free; k < count; ++k) {
    directions[k][rows] = 1;
    lower[k] = 0;
  }
  const BvlsResult nearest = BvlsSolver().solve({directions, wanted, lower, upper});
  return nearest.converged() && nearest.residual_squared > kNull * kNull;
}

}  // namespace palemap
