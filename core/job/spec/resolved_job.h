#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "core/job/methods/method.h"
#include "core/job/models/model_kind.h"
#include "core/job/spec/columns.h"
#include "core/job/spec/names.h"

namespace matident {

struct ResolvedExperiment {
  int index;
  std::string name;
  std::string key;  // As in "experiments[1]".
  const v1::Experiment& given;
  v1::Specimen specimen;  // The model's, with the experiment's own values.
  const ModelKind& kind;
  MaterialDescription material;  // A model without a material has its table of parameters here.
  Columns columns;
};

// A job after the tables of models, methods and laws have said what it means. It never changes, and its
// copies share their content.
class ResolvedJob {
 public:
  // It checks only what it must look up, so a user's job goes through ValidateJob. Throws InputError.
  explicit ResolvedJob(v1::JobSpec spec);

  const v1::JobSpec& spec() const { return content_->spec; }
  const ModelKind& kind() const { return content_->kind; }
  const Method& method() const { return content_->method; }
  const std::vector<ResolvedExperiment>& experiments() const { return content_->experiments; }
  const ResolvedExperiment& experiment(int index) const { return content_->experiments[index]; }
  // The positions of those that are not kept for validation.
  const std::vector<int>& fitted() const { return content_->fitted; }
  // As ResolveParameters gives them. That runs at the first call, so that a fault in an experiment is named
  // before what it does to the parameters. Throws InputError.
  const std::vector<Parameter>& parameters() const;

  // As IsLive.
  bool live() const { return content_->live; }
  // Whether any experiment has one, from a file or built in.
  bool has_mesh() const;
  // How many of the fitted ones have.
  long FittedMeshes() const;
  // Whether all experiments are.
  bool incompressible() const;
  // Whether a parameter that is identified varies between nodes.
  bool fits_nodes() const;
  // Whether the parameters may change with time.
  bool drifts() const;
  // Whether the method ends at the minimum of least squares, in parameters that vary neither in time nor
  // between nodes.
  bool ends_at_least_squares() const { return method().exact_model && !drifts() && !fits_nodes(); }
  // Whether the kind of any experiment takes this one of ModelKind::solver_keys.
  bool TakesSolverKey(const std::string& key) const;
  // The largest of its models', as in ModelKind.
  double numerical_error() const;

 private:
  struct Content {
    v1::JobSpec spec;
    const ModelKind& kind = KindOf(spec);
    const Method& method = MethodFor(spec.method());
    std::vector<ResolvedExperiment> experiments;
    std::vector<int> fitted;
    bool live = false;
    std::optional<std::vector<Parameter>> parameters;

    explicit Content(v1::JobSpec given);
  };

  std::shared_ptr<Content> content_;
};

// Whether the job starts before its data has all arrived.
bool IsLive(const v1::JobSpec& spec);

}  // namespace matident
