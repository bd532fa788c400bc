#include "palemap/core/posterior/model/scene.h"

namespace palemap {
namespace {

// The terms with their field's size, and the lower triangle of the noise at each order.
struct Parts {
  std::vector<std::vector<SceneField::Term>> sized;  // For each field; empty where its size is 1.
  std::vector<std::vector<Jet>> noise;

  const std::vector<SceneField::Term>& terms(const Scene& scene, std::size_t f) const {
    return sized[f].empty() ? scene.fields[f].terms : sized[f];
  }
};

Parts parts_of(const Scene& scene, bool with_noise) {
  Parts parts;
  for (const SceneField& field : scene.fields) {
    std::vector<SceneField::Term>& sized = parts.sized.emplace_back();
    if (field.size.value() == 1 && field.size.parameters().none()) continue;
    for (const auto& [kernel, colour] : field.terms) sized.push_back({kernel, field.size * colour});
  }
  if (!with_noise) return parts;
  const KernelSettings& settings = scene.kernels->settings;
  const auto [colours, run] = scene.data.runs;
  parts.noise.resize(settings.highest_order + 1);
  for (int m = settings.lowest_order; m <= settings.highest_order; ++m) {
    std::vector<Jet>& noise = parts.noise[m];
    for (int a = 0; a < colours; ++a) {
      for (int b = 0; b <= a; ++b) {
        const double* stated = &scene.data.noise[m][(a * colours + b) * run];
        noise.push_back(scene.stated_variance * Jet(std::span(stated, scene.data.rows())));
      }
    }
    for (const Scatter& scatter : scene.scatter) {
      const Jet size = scatter.size(m);
      for (std::size_t e = 0; e < noise.size(); ++e)
        noise[e].add_product(size, scatter.covariance[e]);
    }
  }
  return parts;
}

void add_row(const Jet& jet, const double* row, int spans, double* out) {
  if (jet.size() == 1) {
    std::for_each_n(out, spans, [row](double& x) { x += *row; });
    return;
  }
#pragma omp simd
  for (int k = 0; k < spans; ++k) out[k] += row[k];
}

// `rows(jet, add)` must call add(model, row) for each row of the Jet that is wanted.
template <class Rows>
void add_fields(const Scene& scene, const Parts& parts, Rows rows) {
  const int spans = scene.views().spans, run = padded_to_vector(spans),
            length = scene.colours() * run;
  for (std::size_t f = 0; f < scene.fields.size(); ++f) {
    const std::vector<SceneField::Term>& terms = parts.terms(scene, f);
    for (const SceneField::Term& term : terms) {
      const int index = scene.kernels->index_of(term.kernel);
      for (int c = 0; c < scene.colours(); ++c) {
        rows(term.colour[c], [&](LinearModel& model, const double* row) {
          Field& field = model.fields[f];
          const auto slot = std::ranges::find(field.kernels, index) - field.kernels.begin();
          if (slot == std::ssize(field.kernels)) {
            field.kernels.reserve(terms.size());
            field.kernels.push_back(index);
            field.loads.reserve(terms.size() * length);
            field.loads.resize(field.loads.size() + length);
          }
          add_row(term.colour[c], row, spans, &field.loads[slot * length + c * run]);
        });
      }
    }
  }
}

template <class Rows>
void add_noise(const Scene& scene, const Parts& parts, Rows rows) {
  const int colours = scene.colours(), run = scene.data.runs.run, spans = scene.data.rows();
  for (std::size_t m = 0; m < parts.noise.size(); ++m) {
    auto entry = parts.noise[m].begin();
    for (int a = 0; a < colours && !parts.noise[m].empty(); ++a) {
      for (int b = 0; b <= a; ++b, ++entry) {
        rows(*entry, [&](LinearModel& model, const double* row) {
          AlignedVector& noise = model.noise[m];
          noise.resize(colours * colours * run);
          add_row(*entry, row, spans, &noise[(a * colours + b) * run]);
          if (a != b) add_row(*entry, row, spans, &noise[(b * colours + a) * run]);
        });
      }
    }
  }
}

LinearModel blank_model(const Scene& scene, const Parts& parts) {
  LinearModel model{scene.kernels->settings.lowest_order, scene.kernels->settings.highest_order};
  model.fields.reserve(scene.fields.size());
  for (const SceneField& field : scene.fields) model.fields.push_back({field.degree});
  model.noise.resize(parts.noise.size());
  return model;
}

}  // namespace

JetColour Scene::in_planet_frame(const JetColour& vector) const {
  if (!views().first_longitude) return vector;
  const KernelSettings& spin = kernels->settings;
  const Jet lean = views().first_longitude.value_or(0) - spin.theta_s;
  const Jet along = cos(lean) * vector[0] + sin(lean) * vector[1];
  const Jet x = sin(spin.obliquity) * vector[2] - cos(spin.obliquity) * along;
  const Jet y = sin(lean) * vector[0] - cos(lean) * vector[1];
  const Jet turn = 2 * kPi * spin.extra_turns_per_day * views().days;
  return {cos(turn) * x + sin(turn) * y, cos(turn) * y - sin(turn) * x,
          sin(spin.obliquity) * along + cos(spin.obliquity) * vector[2]};
}

JetColour Scene::towards(JetVector Views::Node::*which) const {
  JetColour sum(3);
  for (const Views::Node& node : views().nodes) {
    for (int i = 0; i < 3; ++i) sum[i] += (node.*which)[i];
  }
  return sum;
}

SceneField& Scene::add_field(std::string_view name, int field_degree, const JetColour& colour,
                             const Jet& shape) {
  fields.push_back({name, field_degree, colour});
  fields.back().terms.push_back({Kernel(), shape * colour});
  return fields.back();
}

void Scene::add_white_scatter(const Jet& variance) {
  std::vector<JetColour> units(colours(), JetColour(colours()));
  for (int c = 0; c < colours(); ++c) units[c][c] = 1;
  scatter.push_back({covariance_of(units), [variance](int) { return variance; }});
}

int Scene::first_field(std::string_view name) const {
  const auto found = std::ranges::find(fields, name, &SceneField::name);
  return found == fields.end() ? -1 : static_cast<int>(found - fields.begin());
}

Eigen::MatrixXd Scene::ground_colours() const {
  Eigen::MatrixXd columns(colours(), colours());
  for (int f = 0; f < colours(); ++f) columns.col(f) = value_of(fields[f].colour);
  return columns;
}

LinearModel linear_model(const Scene& scene, bool with_noise) {
  const Parts parts = parts_of(scene, with_noise);
  LinearModel model = blank_model(scene, parts);
  model.basis = scene.kernels->basis;
  const auto values = [&](const Jet& jet, const auto& add) { add(model, jet.values()); };
  add_fields(scene, parts, values);
  add_noise(scene, parts, values);
  // The padding must add nothing to the evidence.
  const auto [colours, run] = scene.data.runs;
  for (AlignedVector& noise : model.noise) {
    for (int c = 0; c < colours && !noise.empty(); ++c) {
      double* diagonal = &noise[(c * colours + c) * run];
      std::fill(diagonal + scene.data.rows(), diagonal + run, 1);
    }
  }
  return model;
}

std::map<int, LinearModel> tangent_models(const Scene& scene) {
  const Parts parts = parts_of(scene, true);
  std::map<int, LinearModel> tangents;
  std::array<LinearModel*, Jet::kMostParameters> made{};
  const auto tangent = [&](int parameter) -> LinearModel& {
    if (!made[parameter]) made[parameter] = &(tangents[parameter] = blank_model(scene, parts));
    return *made[parameter];
  };
  const auto slopes = [&](const Jet& jet, const auto& add) {
    jet.visit_slopes([&](int parameter, const double* row) { add(tangent(parameter), row); });
  };
  add_fields(scene, parts, slopes);
  add_noise(scene, parts, slopes);
  for (const auto& [parameter, basis] : scene.kernels->tangents) tangent(parameter).basis = basis;
  return tangents;
}

}  // namespace palemap
