#pragma once

#include <Eigen/Core>
#include <complex>
#include <span>

#include "palemap/core/infra/columns.h"

// Complex linear algebra for small dense problems, on the processor's widest vectors. Eigen's
// products are compiled for the oldest processor that the package must run on.
namespace palemap {

using Complex = std::complex<double>;

// The widest vector, in doubles.
inline constexpr int kDoubleVector = kLanes / 2;

constexpr int padded_to_vector(int count) {
  return (count + kDoubleVector - 1) / kDoubleVector * kDoubleVector;
}

// Neighbouring columns. Each has `length` real parts and then as many imaginary parts.
struct ComplexView {
  const double* data = nullptr;
  int length = 0;  // A multiple of kDoubleVector.
  int columns = 0;
};

// A column-major complex matrix in that layout. Rows beyond those asked for are zero.
class ComplexColumns {
 public:
  ComplexColumns() = default;
  ComplexColumns(int rows, int columns) { reset(rows, columns); }

  // As in Columns.
  void reset(int rows, int columns) { values_.reset(2 * padded_to_vector(rows), columns); }
  void reshape(int rows, int columns) { values_.reshape(2 * padded_to_vector(rows), columns); }

  int length() const { return values_.rows() / 2; }
  int columns() const { return values_.columns(); }
  double* operator[](int column) { return values_[column]; }
  const double* operator[](int column) const { return values_[column]; }

  Complex at(int row, int column) const {
    return {values_[column][row], values_[column][length() + row]};
  }
  void set(int row, int column, Complex value) {
    values_[column][row] = value.real();
    values_[column][length() + row] = value.imag();
  }

  ComplexView view(int first, int count) const { return {values_[first], length(), count}; }
  ComplexView view() const { return view(0, columns()); }

 private:
  Columns values_;
};

// out(i, j) = a_iᴴ b_j. `out` must have the shape. With `lower_only`, what lies above the diagonal
// is left undefined.
void inner_products(ComplexView a, ComplexView b, ComplexColumns& out, bool lower_only = false);

// Re a_iᴴ a_j
Eigen::MatrixXd real_products(ComplexView a);

// out += Σ_j coefficient[j] a_j, from `first_row` on, which is a multiple of kDoubleVector.
void add_combination(ComplexView a, const Complex* coefficient, double* out, int first_row = 0);

// Replaces the lower triangle of the first `count` columns of a Hermitian matrix by its Cholesky
// factor L. A further row that holds bᴴ becomes (L⁻¹ b)ᴴ. Returns false if a pivot is not positive.
bool factorise_cholesky(ComplexColumns& matrix, int count);

// The rest see a column as `size` runs of `run` numbers each: a short vector at each of `run`
// places. `run` is a multiple of kDoubleVector. A matrix at each place is stored as size² runs,
// row after row.
struct Runs {
  int size = 0;
  int run = 0;
};

// out = matrix · in at each place, for `count` real columns that follow each other.
void multiply_at_places(Runs runs, const double* matrix, const double* in, int count, double* out);

// out = Re Σ_j a_j a_jᴴ at each place.
void outer_at_places(Runs runs, ComplexView a, double* out);

// out_j = Σ_t vectors_t · factors[t]_j at each place, for j below `columns`. vectors_t is
// real, and each factors[t] has complex columns of one run.
void scale_at_places(Runs runs, const double* vectors, std::span<const double* const> factors,
                     int columns, double* out);

// out = Re Σ_j ā_j · factors_j at each place. `factors` has complex columns of one run.
void correlate_at_places(Runs runs, ComplexView a, const double* factors, double* out);

// Three products of a real vector at each place, in one pass over it. All but `weights` are
// complex.
struct PlaceProducts {
  const double* factor;  // One run: `scaled` gains the vector times this.
  double* scaled;
  const double* other;  // `dots`, one run, becomes the vector's product with this at each place.
  double* dots;
  const double* weights;  // The result is the vector's product with these, over all places.
};
double products_at_places(Runs runs, const double* vector, const PlaceProducts& with);

}  // namespace palemap
