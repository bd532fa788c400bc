// `palemap samples` and `palemap model`, which solve a log and write one table about the fit.
#include <memory>

#include "palemap/clients/cli/observed.h"
#include "palemap/clients/cli/terminal.h"
#include "palemap/clients/cli/threads.h"
#include "palemap/clients/export/atomic_file.h"
#include "palemap/clients/export/detail_tables.h"
#include "palemap/clients/export/export.h"
#include "palemap/clients/export/formats.h"
#include "palemap/clients/export/provenance.h"
#include "palemap/core/estimation/estimator.h"
#include "palemap/proto/convert.h"

namespace palemap::cli {
namespace {

using exports::Format;

constexpr int kParameterDraws = 4000, kMapDraws = 20;

struct DetailsRequest {
  ObservedOptions observed;
  std::optional<std::string> out;
  std::optional<int> count;
  bool maps = false;
  bool json = false;
  std::uint32_t seed = SolveOptions().seed;
  Threads threads;
};

std::vector<Option> options_of(DetailsRequest& request, std::vector<Option> own) {
  own.push_back({"--json", "", &request.json, "Print the columns as one line of JSON"});
  own.push_back(request.threads.option());
  return request.observed.options(std::move(own));
}

Format format_of(const DetailsRequest& request, bool may_draw) {
  if (!request.out) return request.json ? Format::kJson : Format::kCsv;
  if (request.json) throw UsageError("--json prints; for a file, end --out in .json");
  const std::string wanted =
      may_draw ? ".csv, .fits, .json, .png, .svg or .pdf" : ".csv, .fits or .json";
  const std::string& out = *request.out;
  if (out.ends_with(".csv")) return Format::kCsv;
  if (out.ends_with(".fits")) return Format::kFits;
  if (out.ends_with(".json")) return Format::kJson;
  if (out.ends_with(".png") && may_draw) return Format::kPng;
  if (out.ends_with(".svg") && may_draw) return Format::kSvg;
  if (out.ends_with(".pdf") && may_draw) return Format::kPdf;
  throw UsageError("--out: " + out + " must end in " + wanted);
}

Estimate solved(const Observed& observed, const DetailsRequest& request) {
  const SolveOptions options{
      .bvls = false, .seed = request.seed, .threads = request.threads.count()};
  ProgressBar bar;
  bar.show("solving");
  return solve(observed.target, observed.exposures, options);
}

v1::Estimate message_of(const Estimate& estimate, const Observed& observed) {
  v1::Estimate message = to_proto(estimate);
  *message.mutable_inputs() = observed.inputs;
  return message;
}

std::string bytes_of(exports::Table table, Format format, const v1::Estimate& estimate) {
  if (format == Format::kFits) return exports::table_fits(estimate, std::move(table));
  return format == Format::kJson ? exports::table_json(table, exports::provenance_of(estimate))
                                 : exports::table_csv(table);
}

Exit finish(const DetailsRequest& request, const v1::Estimate& estimate, const std::string& bytes) {
  const v1::Fit& fit = estimate.posterior();
  for (const std::string& warning : estimate.warnings()) note("warning: " + warning);
  for (const std::string& warning : fit.warnings()) note("warning: " + warning);
  if (!fit.constrained()) note("the fit is not constrained: " + fit.reason());
  if (request.out) {
    exports::write_atomically(*request.out, bytes);
    exports::write_provenance_beside_csv(*request.out, estimate);
    note("wrote " + *request.out);
  } else {
    print(bytes);
  }
  return request.observed.bad_rows.exit_code();
}

Exit run_samples(DetailsRequest& request) {
  const Format format = format_of(request, /*may_draw=*/false);
  const int count = request.count.value_or(request.maps ? kMapDraws : kParameterDraws);
  if (count < 1 || count > kMostSamples) {
    throw UsageError("--count: is " + std::to_string(count) + ", but must be from 1 to " +
                     std::to_string(kMostSamples));
  }
  const Observed observed = request.observed.read();
  const Estimate estimate = solved(observed, request);
  const FitDetails details(estimate, observed.exposures, request.threads.count());
  exports::Table table =
      request.maps ? exports::map_samples_table(estimate.target, details.map_samples(count))
                   : exports::samples_table(details.parameter_samples(count));
  const v1::Estimate message = message_of(estimate, observed);
  return finish(request, message, bytes_of(std::move(table), format, message));
}

Exit run_model(DetailsRequest& request) {
  const Format format = format_of(request, /*may_draw=*/true);
  const Observed observed = request.observed.read();
  const std::vector<Exposure>& exposures = observed.exposures;
  const Estimate estimate = solved(observed, request);
  const auto points = FitDetails(estimate, exposures, request.threads.count()).model();
  const v1::Estimate message = message_of(estimate, observed);
  return finish(
      request, message,
      exports::is_picture(format)
          ? exports::model_figure(estimate, exposures, points, format,
                                  exports::provenance_of(message))
          : bytes_of(exports::model_table(estimate.target, exposures, points), format, message));
}

}  // namespace

Command samples_command() {
  const auto request = std::make_shared<DetailsRequest>();
  return {
      "samples", "Draw the axis, the period and the orbit, or maps, from the posterior",
      options_of(*request, {{"--maps", "", &request->maps, "Draw maps of the albedo in each band"},
                            {"--count", "N", &request->count,
                             "How many (default: " + std::to_string(kParameterDraws) + ", or " +
                                 std::to_string(kMapDraws) + " maps)"},
                            {"--seed", "N", &request->seed, "Seed of the draws"},
                            {"--out", "FILE", &request->out,
                             "A .csv, .fits or .json file (default: print CSV)"}}),
      [request] { return run_samples(*request); },
      "palemap samples earth.csv --target earth.toml --out samples.csv"};
}

Command model_command() {
  const auto request = std::make_shared<DetailsRequest>();
  return {
      "model", "Give the posterior's model and residual at each exposure",
      options_of(
          *request,
          {{"--out", "FILE", &request->out,
            "A .csv, .fits or .json table, or a .png, .svg or .pdf plot (default: print CSV)"}}),
      [request] { return run_model(*request); },
      "palemap model earth.csv --target earth.toml --out model.png"};
}

}  // namespace palemap::cli
