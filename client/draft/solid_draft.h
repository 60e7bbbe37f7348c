// The parts of a draft for a specimen with a mesh: the survey's, or else one from the points of its frames.
#pragma once

#include "client/draft/draft_text.h"

namespace matident {

void DraftSolid(const Survey& survey, const Statements& given, DraftText& job);
// Throws InputError.
void DraftLoadedSolid(const Survey& survey, const TestSet& tests, const Statements& given, DraftText& job);

}  // namespace matident
