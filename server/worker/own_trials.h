#pragma once

#include "client/identify/trials.h"
#include "server/worker/daemon_host.h"

namespace matident {

// Fits the candidates in this process, one after another, and shows each as it arrives.
class OwnTrials final : public Trials {
 public:
  // `strain` is the tests' largest.
  OwnTrials(DaemonHost& host, std::vector<std::string> guesses, double strain)
      : host_(host), guesses_(std::move(guesses)), strain_(strain) {}

  void Run(std::span<Trial> trials) override;
  void ForgetUploads() override { read_.clear(); }

 private:
  void Fit(Trial& trial);
  void Show(const Trial& trial);

  DaemonHost& host_;
  std::vector<std::string> guesses_;
  double strain_;
  std::list<JobInputs> read_;
  std::vector<Trial> shown_;
};

}  // namespace matident
