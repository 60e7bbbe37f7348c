// Draws what web/report_data.h gives.
/* global element, releasePlots, heading, verdictBox, parameterSection, correlationSection, otherFits */
/* global record, fitSection, historySection, fieldSections, mcreSections, equationSection */
/* global convergenceSection, flowSection, moduliSection, standardTestSection */
/* global searchSections, meshSection */
/* exported showReport, replaceContent */
"use strict";

function replaceContent(root, title, ...children) {
  document.title = `${title} · matident`;
  releasePlots(root);
  root.replaceChildren(element("div", children));
}

function resultSections(data) {
  const {result} = data;
  const note = "A residual is the model less the measurement." +
    (result.history ? " Each is that of the estimate at its own time." : "");
  return [searchSections(data), meshSection(data), flowSection(data),
    fieldSections(data), historySection(data),
    fitSection(data, "Measured and fitted", result.channels, note),
    fitSection(data, "Predicted", result.validation, "These experiments were kept out of the fit."),
    moduliSection(data), standardTestSection(data), mcreSections(data),
    equationSection(data), correlationSection(result),
    convergenceSection(data), otherFits(data)];
}

function showReport(root, data) {
  replaceContent(root, data.job.name || data.job.id, heading(data), verdictBox(data), parameterSection(data),
    data.result && resultSections(data), record(data));
}
