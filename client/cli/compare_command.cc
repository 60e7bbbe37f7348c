// matident compare
#include <algorithm>
#include <nlohmann/json.hpp>

#include "client/cli/layout.h"
#include "client/cli/session.h"
#include "client/job/json.h"
#include "client/readers/files.h"
#include "core/base/encoding.h"
#include "core/base/error.h"
#include "core/base/text.h"
#include "core/job/methods/method.h"

namespace matident {
namespace {

// An older result does not say whether a rigid motion was fitted, which only the displacements of frames can
// have.
bool HasMoved(const nlohmann::json& channel) {
  if (channel.value("weight", 0.0) > 0) return channel.at("rigid_motion");
  const std::string name = channel.at("name");
  return name.ends_with(".ux") || name.ends_with(".uy") || name.ends_with(".uz");
}

// What is compared of a result.
struct Contender {
  struct Channel {
    std::string name;
    double used, rms, redundancy, size;
    bool moved;  // A fitted rigid motion has changed its measured values.
  };

  std::string source, law, method;
  double unknowns = 0;
  bool converged = false, misfit = false;
  long undetermined = 0;
  std::vector<Channel> channels;
  double predicted = NAN;  // The worst R² of the experiments that were kept out.
  double score = 0;

  Contender(const std::string& name, const nlohmann::json& result)
      : source(Printable(name)),
        law(result.at("law")),
        method(result.at("method")),
        converged(result.at("converged")) {
    const std::vector<std::string> exact =
        MethodNames([](const Method& one) -> bool { return one.exact_model; });
    if (std::ranges::count(exact, method) == 0)
      RefuseFile(
          source, 0,
          "{} relaxes the model's equations, so its residuals cannot be ranked. Compare fits by one of: {}.",
          Printable(method), Join(exact));
    for (const auto& parameter : result.at("parameters")) {
      unknowns += 1;
      undetermined += parameter.at("determined") ? 0 : 1;
    }
    for (const auto& field : result.at("fields")) unknowns += field.at("resolved").get<double>();
    for (const auto& warning : result.at("warnings")) misfit = misfit || warning.at("code") == "model_misfit";
    for (const auto& channel : result.at("validation")) {
      if (channel.at("r_squared").is_number())
        predicted = std::fmin(predicted, channel.at("r_squared").get<double>());
    }
    for (const auto& channel : result.at("channels")) {
      double square = 0;
      for (const double value : channel.at("curve").at("measured")) square += value * value;
      channels.push_back(
          {fmt::format("{}/{} in '{}'", channel.at("experiment").get<std::string>(),
                       channel.at("name").get<std::string>(), channel.at("unit").get<std::string>()),
           channel.at("used").get<double>() + channel.at("set_aside").get<double>(),
           channel.at("residual_rms"), channel.at("redundancy"), std::sqrt(square), HasMoved(channel)});
    }
    std::ranges::sort(channels, {}, &Channel::name);
  }
};

Contender LoadContender(const std::string& subject, const Arguments& arguments) {
  std::string text;
  if (subject.find_first_of("./\\") != std::string::npos || std::filesystem::exists(subject)) {
    text = DecodeText(ReadFileBytes(subject), Printable(subject));
  } else {
    Connection connection(ServerOf(arguments));
    RequireResult(connection.GetJob(subject));
    text = ToJson(connection.GetResult(subject));
  }
  try {
    return {subject, nlohmann::json::parse(text)};
  } catch (const nlohmann::json::exception&) {
    RefuseFile(Printable(subject), 0,
               "this is not a result. Give a job's id, or a file with what 'matident run --json' printed.");
  }
}

// A fitted rigid motion and a thinned curve change the measured values a little.
void RequireSameData(const Contender& a, const Contender& b) {
  for (size_t c = 0; c < std::max(a.channels.size(), b.channels.size()); ++c) {
    const bool both = c < std::min(a.channels.size(), b.channels.size());
    const Contender::Channel& one = (c < a.channels.size() ? a : b).channels[c];
    if (both && one.name == b.channels[c].name && std::abs(one.used / b.channels[c].used - 1) < 0.03 &&
        (one.moved || b.channels[c].moved || std::abs(one.size - b.channels[c].size) <= 0.01 * one.size))
      continue;
    throw InputError(fmt::format("{} and {} are not fits of the same data: they differ in {}.", a.source,
                                 b.source, Printable(one.name)));
  }
}

// Schwarz's criterion, with the noise of each channel estimated. Correlated values count as fewer, by the fit
// that leaves the least correlation.
void Score(std::vector<Contender>& fits) {
  double total = 0;
  for (size_t c = 0; c < fits[0].channels.size(); ++c) {
    double count = 1;
    for (const Contender& fit : fits)
      count = std::max(count, fit.channels[c].used / std::max(fit.channels[c].redundancy, 1.0));
    for (Contender& fit : fits) fit.score += 2 * count * std::log(std::max(fit.channels[c].rms, 1e-300));
    total += count;
  }
  for (Contender& fit : fits) fit.score += fit.unknowns * std::log(total);
  std::ranges::stable_sort(fits, {}, &Contender::score);
  for (size_t f = fits.size(); f-- > 0;) fits[f].score -= fits[0].score;
}

}  // namespace

int CompareCommand(const Arguments& arguments) {
  // Kass and Raftery call a smaller difference less than strong evidence.
  constexpr double kDecisive = 6;
  std::vector<Contender> fits;
  for (const std::string& subject : arguments.files) fits.push_back(LoadContender(subject, arguments));
  for (const Contender& fit : fits) RequireSameData(fits[0], fit);
  Score(fits);
  nlohmann::ordered_json ranking = nlohmann::ordered_json::array();
  std::vector<std::vector<std::string>> rows = {{"fit", "law", "unknowns", "excess BIC", "predicted R²", ""}};
  for (const Contender& fit : fits) {
    ranking.push_back({{"fit", fit.source},
                       {"law", fit.law},
                       {"unknowns", fit.unknowns},
                       {"excess", fit.score},
                       {"converged", fit.converged},
                       {"describes_data", !fit.misfit},
                       {"undetermined", fit.undetermined},
                       {"predicted_r_squared", fit.predicted}});
    std::vector<std::string> remarks;
    if (!fit.converged) remarks.emplace_back("not converged");
    if (fit.misfit) remarks.emplace_back("does not describe the data");
    if (fit.undetermined > 0) remarks.push_back(fmt::format("{} undetermined", fit.undetermined));
    rows.push_back({fit.source, Printable(fit.law), fmt::format("{:.3g}", fit.unknowns),
                    fmt::format("{:.1f}", fit.score),
                    std::isnan(fit.predicted) ? "" : fmt::format("{:.5f}", fit.predicted), Join(remarks)});
  }
  const std::string verdict =
      (fits[1].score < kDecisive
           ? fmt::format("The data hardly tells {} from {}.", fits[0].source, fits[1].source)
           : fmt::format("The data favours {}.", fits[0].source)) +
      (fits[0].misfit ? " Even the best leaves a pattern." : "");
  Print(arguments.json ? nlohmann::ordered_json{{"ranking", ranking}, {"verdict", verdict}}.dump(2) + "\n"
                       : FormatTable(rows, "llrrrl", "") + "\n" + Wrap(verdict));
  return 0;
}

}  // namespace matident
