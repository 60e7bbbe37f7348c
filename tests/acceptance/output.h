#pragma once

#include <gmock/gmock.h>

#include <nlohmann/json.hpp>

#include "tests/support/process.h"

namespace matident {

using Json = nlohmann::json;

// The one object that a successful command printed.
inline Json JsonOf(const Exit& exit) {
  EXPECT_EQ(exit.status, 0) << exit.err;
  return Json::parse(exit.out);
}

inline void ExpectSameEstimates(const Json& a, const Json& b, double tolerance) {
  ASSERT_EQ(a["parameters"].size(), b["parameters"].size());
  for (size_t k = 0; k < a["parameters"].size(); ++k) {
    for (const char* field : {"value", "std_dev"}) {
      EXPECT_NEAR(a["parameters"][k][field].get<double>() / b["parameters"][k][field].get<double>(), 1,
                  tolerance)
          << a["parameters"][k]["name"] << field;
    }
  }
}

}  // namespace matident
