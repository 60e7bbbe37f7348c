// Draws what web/report_data.h gives.
/* global m, element, heading, verdictBox, parameterSection, correlationSection, otherFits */
/* global record, fitSection, historySection, fieldSections, mcreSections, equationSection */
/* global convergenceSection, flowSection, moduliSection, standardTestSection */
/* global searchSections, meshSection, deformedSections */
/* exported showReport, resultSections, setTitle */
"use strict";

function setTitle(title) {
  document.title = `${title} · matident`;
}

// `data.fetchFrame`, if there is a daemon to ask, gives the frames that `data` lacks.
function resultSections(data) {
  const {result} = data;
  const note = "A residual is the model less the measurement." +
    (result.history ? " Each is that of the estimate at its own time." : "");
  return [meshSection(data), flowSection(data), fieldSections(data), historySection(data),
    fitSection(data, "Measured and fitted", result.channels, note),
    fitSection(data, "Predicted", result.validation, "These experiments were kept out of the fit."),
    deformedSections(data), moduliSection(data), standardTestSection(data), mcreSections(data),
    equationSection(data), correlationSection(result),
    convergenceSection(data), otherFits(data)];
}

function showReport(root, data) {
  setTitle(data.job.name || data.job.id);
  m.render(root, element("div", heading(data), verdictBox(data), parameterSection(data),
    searchSections(data), data.result && resultSections(data), record(data)));
}
