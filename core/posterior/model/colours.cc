#include "palemap/core/posterior/model/colours.h"

namespace palemap {

JetColour operator*(const Jet& factor, const JetColour& colour) {
  JetColour product(colour.size());
  for (std::size_t c = 0; c < colour.size(); ++c) product[c].add_product(factor, colour[c]);
  return product;
}

JetColour operator*(const Jet& factor, const Colour& colour) {
  return factor * JetColour(colour.begin(), colour.end());
}

JetColour operator+(JetColour a, const JetColour& b) {
  for (std::size_t c = 0; c < a.size(); ++c) a[c] += b[c];
  return a;
}

Jet dot(const JetColour& a, const JetColour& b) {
  Jet sum;
  for (std::size_t c = 0; c < a.size(); ++c) sum.add_product(a[c], b[c]);
  return sum;
}

JetColour normalized(const JetColour& colour) {
  return 1 / sqrt(dot(colour, colour) + 1e-300) * colour;
}

Colour value_of(const JetColour& colour) {
  Colour values(colour.size());
  std::ranges::transform(colour, values.begin(), &Jet::value);
  return values;
}

JetColour through_air(const Observations& data, const JetColour& factors, const JetColour& colour) {
  JetColour result(colour.size());
  for (int e = 0; e < data.colours(); ++e) {
    Jet part;
    for (int c = 0; c < data.colours(); ++c) part.add_product(data.air_colours(c, e), colour[c]);
    part = part * factors[e];
    for (int c = 0; c < data.colours(); ++c) result[c].add_product(data.air_colours(c, e), part);
  }
  return result;
}

std::vector<Jet> covariance_of(const std::vector<JetColour>& changes) {
  const std::size_t size = changes.front().size();
  std::vector<Jet> covariance(size * (size + 1) / 2);
  for (const JetColour& v : changes) {
    auto entry = covariance.begin();
    for (std::size_t a = 0; a < size; ++a) {
      for (std::size_t b = 0; b <= a; ++b) (entry++)->add_product(v[a], v[b]);
    }
  }
  return covariance;
}

}  // namespace palemap
