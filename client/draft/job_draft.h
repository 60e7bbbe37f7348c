#pragma once

#include "client/draft/law_form.h"
#include "client/draft/test_set.h"

namespace matident {

// Writes jobs for one set of files. What it refers to must outlive it.
struct Drafter {
  const Survey& survey;
  const TestSet& tests;
  const Statements& given;
  std::filesystem::path folder;  // Of the job file.

  // With `comments`, each guess is marked "CHECK". Throws InputError.
  std::string Draft(const LawForm& form, bool comments) const;
  // For a test that does not show the lateral strain. Nothing where the specimen is taken as incompressible.
  std::optional<double> AssumedPoissonRatio(const LawForm& form) const;
};

}  // namespace matident
