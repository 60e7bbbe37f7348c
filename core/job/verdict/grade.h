// How large the model's error is, and whether that is acceptable. docs/verdict.md gives the limits.
#pragma once

#include <string>
#include <vector>

#include "core/estimate/outcome.h"
#include "matident/v1/result.pb.h"

namespace matident {

// The model's error in one channel, or how far one equation or the law has had to yield.
struct Misfit {
  enum class Kind { kChannel, kEquation, kLaw };

  Kind kind;
  std::string name;  // With its experiment, if the job has several.
  double fraction;   // Of the channel's range, of the equation's largest term, or of the stress.
  double severity;   // Over what is acceptable.
  v1::Grade grade;
  std::string hint;  // At what the model lacks. May be empty.

  // "machine.force by 3.2 % of its range"
  std::string Describe() const;
};

// The channel's name, with its experiment if the job has several.
std::string ChannelName(const v1::JobSpec& spec, const ChannelOutcome& channel);

Misfit MisfitOf(const v1::JobSpec& spec, const ChannelOutcome& channel);
// All that are beyond the noise, the worst first.
std::vector<Misfit> MisfitsOf(const v1::JobSpec& spec, const Outcome& outcome);

}  // namespace matident
