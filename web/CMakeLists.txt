find_file(CHART_JS chart.min.js PATHS /usr/share/javascript/chart.js REQUIRED DOC "Chart.js 3")
find_file(MITHRIL_JS mithril.js PATHS /usr/lib/nodejs/mithril /usr/share/nodejs/mithril REQUIRED DOC "Mithril 1.1")

# Defines the std::string_view `name` of assets.h as these files, one after another.
function(matident_embed name)
  list(TRANSFORM ARGN PREPEND ${CMAKE_CURRENT_SOURCE_DIR}/ REGEX "^[a-z_]+\\.[a-z]+$")
  set(source ${PROJECT_BINARY_DIR}/generated/web/${name}.cc)
  add_custom_command(
    OUTPUT ${source}
    COMMAND ${CMAKE_COMMAND} -DNAME=${name} "-DFILES=${ARGN}" -DOUTPUT=${source} -P ${PROJECT_SOURCE_DIR}/cmake/embed.cmake
    DEPENDS ${ARGN} ${PROJECT_SOURCE_DIR}/cmake/embed.cmake VERBATIM)
  target_sources(matident_assets PRIVATE ${source})
endfunction()

add_library(matident_assets STATIC)
target_link_libraries(matident_assets PUBLIC matident_options)
matident_embed(kStyleSheet style.css page.css)
matident_embed(kPlotScript ${CHART_JS} ${MITHRIL_JS} elements.js figures.js charts.js maps.js summary.js
  data_plots.js polymer_plots.js overlays.js search_plots.js section_plots.js method_plots.js report.js)
matident_embed(kPageScript api.js controls.js local_files.js sender.js upload.js follow.js choices.js setup.js
  survey_plots.js survey_tables.js setup_screen.js job_list.js job_actions.js refit.js job_screen.js compare.js
  page.js)
matident_embed(kPageHtml page.html)
matident_embed(kReportHtml report.html)

add_library(matident_web STATIC job_yaml.cc report_data.cc)
target_link_libraries(matident_web PUBLIC matident_assets matident_json PRIVATE yaml-cpp)
matident_optimize_lightly(matident_web)
