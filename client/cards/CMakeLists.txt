target_sources(matident_client PRIVATE
  ansys_card.cc card_material.cc febio_card.cc keyword_card.cc law_cards.cc)

add_subdirectory(laws)
