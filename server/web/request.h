// Reading an HTTP request. Each throws an InputError or a ServiceError.
#pragma once

#include <google/protobuf/message.h>
#include <httplib.h>

namespace matident {

// Refuses what a page of another site has made the user's browser send.
void RequireOwnSite(const httplib::Request& request);
// Another site can give its own name this machine's address, and would then reach a daemon without logins as
// if it were that daemon's page. `local` says that the daemon is meant for its own machine alone.
void RequireOwnName(const httplib::Request& request, bool local);

// 0 if it is not given.
uint64_t CountIn(const httplib::Request& request, const char* parameter);

// Can be read once.
class RequestBody {
 public:
  RequestBody(const httplib::Request& request, const httplib::ContentReader& reader)
      : request_(request), reader_(reader) {}

  // Hands it over as it comes. False if it broke off.
  bool Read(const std::function<void(std::string_view)>& take);
  // From JSON. Choices may be spelled as in the protocol, or as in job files.
  void ReadMessage(google::protobuf::Message& message);
  // Lets the client finish a body that nobody has read: one that is cut off does not get to see the answer.
  void Discard();

 private:
  bool IsPending() const;

  const httplib::Request& request_;
  const httplib::ContentReader& reader_;
  bool is_read_ = false;
};

}  // namespace matident
