// Several fits side by side, and their curves over the data.
/* global element, unlessChanged, section, caption, table, digits, labelled, shortened, brief, setTitle */
/* global swatch, overlays, jobPath, poll, problem, link, hasEnded, gradeBadge */
/* exported CompareScreen */
"use strict";

function valueCell({parameters, fixed_parameters: fixed}, title) {
  const isMeant = ({name, unit}) => labelled(name, unit) === title;
  const [found, held] = [parameters.find(isMeant), fixed.find(isMeant)];
  if (held) return `${digits(held.value, 6)} (held)`;
  return found && `${found.shown.value} ± ${found.std_dev === null ? "∞" : found.shown.std_dev}`;
}

function comparisonTable(reports) {
  const row = (title, cell) => [title, ...reports.map(({result}) => result && cell(result))];
  const titles = new Set(reports.filter(({result}) => result)
    .flatMap(({result}) => [...result.parameters, ...result.fixed_parameters])
    .map(({name, unit}) => labelled(name, unit)));
  const head = ({job}, place) =>
    element("span.choice", swatch(place), link(job.id, brief(job.name || job.id)));
  return table(["", ...reports.map(head)], "l".repeat(reports.length + 1), [
    ["job", ...reports.map(({job}) => element("code.id", job.id))],
    ["result", ...reports.map(({job}) => gradeBadge(job))],
    row("law", ({law}) => law), row("R²", (result) => digits(result.r_squared, 6)),
    row("values fitted",
      ({channels}) => channels.reduce((sum, {used}) => sum + used, 0).toLocaleString("en")),
    ...[...titles].map((title) => row(title, (result) => valueCell(result, title)))]);
}

// Numbers in other units would not share an axis.
function comparisonPlots(reports) {
  const {units} = reports[0], isAlike = (report) => report.units.system === units.system;
  const fits = reports.map((report, place) => report.result && isAlike(report) && {
    name: `${shortened(report.job.name)}, ${report.result.law}`, place, channels: report.result.channels,
    paths: report.plots.load_paths, maps: report.plots.maps}).filter(Boolean);
  return section("Curves", !reports.every(isAlike) && caption(`Only fits in ${units.system} are drawn.`),
    overlays(fits, fits, units));
}

function CompareScreen({attrs: {ids}}) {
  const pollers = [...new Set(ids)].map((id) => poll(jobPath(id), hasEnded));
  setTitle("Comparison");
  return {
    view() {
      const answers = pollers.map(({data}) => data), reports = answers.filter(Boolean);
      return element("div", element("h1", "Comparison"),
        pollers.map(({refusal}) => problem(refusal && refusal.message)),
        unlessChanged(answers,
          () => reports.length > 0 && [comparisonTable(reports), comparisonPlots(reports)]));
    },
    onremove: () => pollers.forEach((poller) => poller.stop()),
  };
}
