// Curves of force over depth: how they are told from other tests, and their part of a draft.
#pragma once

#include "client/draft/draft_text.h"

namespace matident {

// "ball:RADIUS", "cone:HALF_ANGLE[:TIP_RADIUS]" or "flat_punch:RADIUS[:EDGE_RADIUS]". Nothing for an empty
// text. Throws InputError about the `origin`.
std::optional<v1::Tool> ParseTool(const std::string& text, const std::string& origin);

// By the names of its file, its folder and its travel, or by the units of a microscope.
bool LooksIndented(const TestCurve& curve);

// Finds which curves have an approach. Asks for the tool, and with it gives the tests their modulus and their
// strain.
void ReadIndentations(const Statements& given, TestSet& tests);
std::vector<std::string> GuessesOfIndentations(const TestSet& tests, const Statements& given);

void DraftIndenter(const Statements& given, bool incompressible, DraftText& job);
void DraftDepthAndForce(const TestCurve& curve, const Statements& given, DraftText& job);

}  // namespace matident
