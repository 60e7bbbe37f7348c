// The parts of a draft for homogeneous tests.
#pragma once

#include "client/draft/draft_text.h"
#include "client/draft/law_form.h"

namespace matident {

void DraftPoint(const TestSet& tests, const Statements& given, bool incompressible, DraftText& job);
void DraftCurves(const TestSet& tests, const Statements& given, const LawForm& form, DraftText& job);

}  // namespace matident
