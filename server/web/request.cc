#include "server/web/request.h"

#include <google/protobuf/util/json_util.h>

#include <charconv>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/job/spec/names.h"
#include "proto/json.h"
#include "proto/transport.h"
#include "server/access/certificates.h"
#include "server/service_error.h"
#include "server/setup.h"

namespace matident {
namespace {

using google::protobuf::FieldDescriptor;

constexpr size_t kMostDiscardedBytes = size_t{32} << 20U;

void SpellChoices(Json& value, const FieldDescriptor& field);

void SpellChoices(Json& object, const google::protobuf::Descriptor& type) {
  if (!object.is_object()) return;
  for (const auto& entry : object.items()) {
    if (const FieldDescriptor* field = type.FindFieldByName(entry.key())) SpellChoices(entry.value(), *field);
  }
}

void SpellChoices(Json& value, const FieldDescriptor& field) {
  if (value.is_array() || (field.is_map() && value.is_object())) {
    for (Json& item : value) SpellChoices(item, field.is_map() ? *field.message_type()->map_value() : field);
  } else if (field.message_type() != nullptr) {
    SpellChoices(value, *field.message_type());
  }
  for (int k = 0; field.enum_type() != nullptr && k < field.enum_type()->value_count(); ++k) {
    if (value == EnumWord(*field.enum_type()->value(k))) value = field.enum_type()->value(k)->name();
  }
}

Json ParseShallow(const std::string& text) {
  constexpr int kDeepest = 30;
  try {
    return Json::parse(text, [](int depth, Json::parse_event_t /*event*/, Json& /*parsed*/) {
      if (depth > kDeepest) throw InputError("the body's JSON is nested too deeply.");
      return true;
    });
  } catch (const Json::exception& error) {
    throw InputError("the body is not JSON: " + Printable(error.what(), 300));
  }
}

}  // namespace

// Browsers send the first header to secure and local addresses, and the second with all that changes
// anything.
void RequireOwnSite(const httplib::Request& request) {
  const std::string site = request.get_header_value("Sec-Fetch-Site"),
                    origin = request.get_header_value("Origin"), host = request.get_header_value("Host");
  const bool is_own = site.empty()
                          ? origin.empty() || origin == "http://" + host || origin == "https://" + host
                          : site == "same-origin" || site == "none";
  if (!is_own)
    throw ServiceError(ServiceError::Kind::kDenied, "a page of another site may not call this daemon.");
}

void RequireOwnName(const httplib::Request& request, bool local) {
  const std::string host = request.get_header_value("Host");
  const bool has_port = host.find(':') != std::string::npos && !host.ends_with(']');
  const Address address(has_port ? host : host + ":80");
  if (address.is_local()) return;
  if (local)
    throw ServiceError(ServiceError::Kind::kDenied, "a daemon without logins answers only to localhost.");
  const bool is_number =
      host.starts_with('[') || address.host.find_first_not_of("0123456789.") == std::string::npos;
  if (request.method == "GET" || is_number || Lowercase(address.host) == Lowercase(HostName())) return;
  throw ServiceError(
      ServiceError::Kind::kDenied,
      "a daemon without logins takes changes only under its host's own name or its IP address.");
}

uint64_t CountIn(const httplib::Request& request, const char* parameter) {
  const std::string text = request.get_param_value(parameter);
  uint64_t count = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), count);
  if (!text.empty() && (error != std::errc() || end != text.data() + text.size()))
    throw InputError(fmt::format("{}: {} is not a count.", parameter, Quoted(text)));
  return count;
}

bool RequestBody::IsPending() const {
  return !is_read_ && (request_.has_header("Content-Length") || request_.has_header("Transfer-Encoding"));
}

void RequestBody::Discard() {
  if (!IsPending()) return;
  is_read_ = true;
  size_t discarded = 0;
  const auto drop = [&](const char* /*bytes*/, size_t count) {
    discarded += count;
    return discarded < kMostDiscardedBytes;
  };
  if (request_.is_multipart_form_data())
    reader_([&](const httplib::MultipartFormData& /*part*/) { return drop(nullptr, 1024); }, drop);
  else
    reader_(drop);
}

bool RequestBody::Read(const std::function<void(std::string_view)>& take) {
  if (request_.is_multipart_form_data() || request_.has_header("Content-Encoding"))
    throw InputError("send the bytes themselves, in no form and without compression.");
  if (!IsPending()) return true;
  is_read_ = true;
  std::exception_ptr fault;
  size_t discarded = 0;
  const bool whole = reader_([&](const char* bytes, size_t count) {
    try {
      fault ? void(discarded += count) : take({bytes, count});
    } catch (...) {
      fault = std::current_exception();
    }
    return discarded < kMostDiscardedBytes;
  });
  if (fault) std::rethrow_exception(fault);
  return whole;
}

void RequestBody::ReadMessage(google::protobuf::Message& message) {
  constexpr size_t kMostBytes = 4000000;
  std::string text;
  Read([&](std::string_view bytes) {
    if (text.append(bytes).size() > kMostBytes)
      throw InputError("a request may have 4 MB at most, without its files.");
  });
  Json json = ParseShallow(text);
  SpellChoices(json, *message.GetDescriptor());
  if (const auto status = google::protobuf::util::JsonStringToMessage(json.dump(), &message); !status.ok())
    throw InputError(fmt::format("the body is no {}: {}", message.GetDescriptor()->name(),
                                 Printable(std::string(status.message()), 300)));
}

}  // namespace matident
