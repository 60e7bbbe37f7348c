// The fits of a search for the law.
#pragma once

#include <list>

#include "client/draft/law_form.h"
#include "client/job/job_inputs.h"
#include "client/remote/connection.h"

namespace matident {

struct Trial {
  LawForm form;
  v1::JobSpec spec;  // As a job file would have it.
  v1::Job job;
  std::optional<v1::Result> result;
  std::string refusal;                                              // Why it has none.
  std::shared_ptr<const std::map<std::string, std::string>> files;  // Its output, where no daemon keeps that.

  double excess = HUGE_VAL;  // Of its criterion over the best one's.
  std::optional<double>
      held_out;  // The residual rms of a test that it has only predicted, over the best one's.

  bool converged() const { return result && result->converged(); }
  v1::Grade grade() const { return result ? result->verdict().grade() : v1::GRADE_WRONG; }
  bool Warns(const std::string& code) const;
};

// Where the candidates are fitted.
class Trials {
 public:
  virtual ~Trials() = default;

  // Fits each that has no refusal. A stream of one name must hold the same data in all of them, since it is
  // read only once.
  virtual void Run(std::span<Trial> trials) = 0;
  // For jobs that may read their files in another way.
  virtual void ForgetUploads() = 0;
};

// Whether each stream of `wanted` is one of `read`.
bool HasStreamsOf(const v1::JobSpec& read, const v1::JobSpec& wanted);

// As jobs that run side by side on one daemon.
class DaemonTrials final : public Trials {
 public:
  // The jobs' files are looked up in `folder`. `tell` learns what is running.
  DaemonTrials(Connection& connection, std::filesystem::path folder, Notify tell)
      : connection_(connection), folder_(std::move(folder)), tell_(std::move(tell)) {}

  void Run(std::span<Trial> trials) override;
  void ForgetUploads() override { uploads_.clear(); }
  // The ids of the jobs that an interrupted Run has left.
  const std::set<std::string>& running() const { return running_; }

 private:
  struct Upload {
    std::string job_id;
    JobInputs inputs;
  };

  void Submit(Trial& trial);
  void Collect(Trial& trial);

  Connection& connection_;
  std::filesystem::path folder_;
  Notify tell_;
  std::list<Upload> uploads_;
  std::set<std::string> running_;
};

}  // namespace matident
