#pragma once

#include "core/base/error.h"
#include "core/base/text.h"
#include "matident/v1/service.pb.h"

namespace matident {

inline v1::Failure FailureOf(const InputError& error) {
  v1::Failure failure;
  failure.set_bad_input(true);
  failure.set_message(Printable(error.what()));
  failure.set_key(Printable(error.key()));
  return failure;
}

}  // namespace matident
