target_sources(matident_documents PRIVATE
  ansys_card.cc card_material.cc dyna_card.cc febio_card.cc formats.cc keyword_card.cc law_cards.cc)

add_subdirectory(laws)
add_subdirectory(umat)

# all_cards.h names a function for the cards of each registered law, so the client does not link until laws/ has it.
get_property(names GLOBAL PROPERTY MATIDENT_LAW_NAMES)
get_property(classes GLOBAL PROPERTY MATIDENT_LAW_CLASSES)
foreach(name class IN ZIP_LISTS names classes)
  string(APPEND card_functions "LawCards ${class}Cards();\n")
  string(APPEND card_rows "      {\"${name}\", ${class}Cards()},\n")
endforeach()
file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/generated/all_cards.h CONTENT [[
#pragma once
#include <map>
#include "client/cards/law_cards.h"
namespace matident {
@card_functions@inline std::map<std::string, LawCards> AllCards() {
  return {
@card_rows@  };
}
}
]] @ONLY)
