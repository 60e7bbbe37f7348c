// What `matident identify` has guessed and tried, and a mesh that was made from the points.
/* global element, section, caption, table, digits, labelled, extent, WIDTHS */
/* global COLORS, plots, dots, line, curves, experimentHeading */
/* exported searchSections, meshSection */
"use strict";

const FIRST_CANDIDATE_EXPERIMENTS = 6;

function rankingTable(ranking) {
  return table(["law", "unknowns", "excess", "R²", "grade", ""], "lrrrll", ranking.map((row) => row.grade ?
    [row.form, `${row.unknowns}`, row.excess.toFixed(1), digits(row.r_squared, 6), row.grade, row.remarks] :
    [row.form, "", "", "", "", row.remarks]));
}

// The colours repeat, in ever shorter dashes.
function candidateLine(label, rank, x, y) {
  const colors = Object.values(COLORS).filter((color) => color !== COLORS.grey);
  const borderDash = [[], [6, 3], [2, 2]][Math.floor(rank / colors.length) % 3];
  return line(label, x, y, colors[rank % colors.length],
    {borderDash, borderWidth: rank === 0 ? 2 : 1.1, pointStyle: "line"});
}

function candidatePlots(data, fits, c) {
  const {experiment, name, unit, curve: {time, measured}} = fits[0].channels[c];
  const path = data.plots.load_paths.find((one) => one.experiment === experiment && one.channel === name &&
    one.value.length === time.length);
  const [x, title] = path ? [path.value, labelled(path.quantity, path.unit)] :
    [time, labelled("time", data.units.time)];
  const options = {x: path && path.moduli ? {type: "logarithmic"} : {}, height: 240};
  const alike = fits.filter(({channels}) => channels[c].curve.time.length === time.length);
  const each = (valuesOf) => alike.map(({channels}, rank) =>
    candidateLine(`${rank + 1}`, rank, x, valuesOf(channels[c].curve)));
  const isField = data.plots.maps.some((one) => one.name === name);
  const residuals = curves("half", title, labelled(`${isField ? "rms " : ""}residual of ${name}`, unit),
    each(({residual}) => residual), options);
  if (isField) return residuals;
  return [curves("half", title, labelled(name, unit), [dots("measured", x, measured, COLORS.grey),
    each((curve) => curve.measured.map((value, i) => value + curve.residual[i]))], options), residuals];
}

function candidateSection(data) {
  const {ranking} = data.search, fits = ranking.filter(({channels}) => channels);
  const names = [...new Set(fits[0].channels.map(({experiment}) => experiment))];
  const plotsOf = (name) => plots(fits[0].channels.map(({experiment}, c) =>
    experiment === name && candidatePlots(data, fits, c)));
  return section("Candidates",
    caption("The excess is that of a law's criterion over the best one's. Under 6, the data hardly decides."),
    rankingTable(ranking.map((row) =>
      ({...row, form: row.channels ? `${fits.indexOf(row) + 1}. ${row.form}` : row.form}))),
    names.slice(0, FIRST_CANDIDATE_EXPERIMENTS)
      .map((name) => [experimentHeading(data, name), plotsOf(name)]));
}

function batchSection({parameters, units, specimens, mean, scatter}) {
  const row = (name, values, remark) => [name, ...parameters.map((_, i) => digits(values[i], 5)), remark];
  return section("Specimens",
    table(["specimen", ...parameters.map((name, i) => labelled(name, units[i])), ""],
      `l${"r".repeat(parameters.length)}l`,
      [...specimens.map(({name, values, left_out: why}) => row(name, values, why && `left out: ${why}`)),
        row("mean", mean, ""), row("scatter", scatter, "")]));
}

function searchSections(data) {
  const {search} = data;
  return search && [
    section("What was taken for what", element("ul", search.guesses.map((guess) => element("li", guess)))),
    candidateSection(data), search.batch && batchSection(search.batch)];
}

function meshPlot({plots: {maps}, units}, {experiment, x, y}) {
  // A gap ends each triangle.
  const around = (values) =>
    values.flatMap((value, i) => i % 6 === 5 ? [value, values[i - 5], NaN] : [value]);
  const [frame] = (maps.find((one) => one.experiment === experiment) || {frames: []}).frames;
  const [[left, right], [bottom, top]] = [extent(x), extent(y)];
  const across = WIDTHS.most - 70, pitch = 1.05 * Math.max((right - left) / across, (top - bottom) / 400);
  const up = Math.max(1.1 * (top - bottom) / pitch, 80);
  const range = (middle, pixels) => ({min: middle - pixels * pitch / 2, max: middle + pixels * pitch / 2});
  return curves("most", labelled("x", units.length), labelled("y", units.length),
    [frame && dots("", frame.x, frame.y), line("", around(x), around(y), "#3c4856", {borderWidth: 0.6})],
    {x: range((left + right) / 2, across), y: range((bottom + top) / 2, up), height: up + 50});
}

function meshSection(data) {
  const meshes = (data.plots.meshes || []).filter(({x}) => x.length > 0);
  return section("Mesh", meshes.length > 0 && caption("It was made from the points, which are shown on it."),
    plots(meshes.map((mesh) => meshPlot(data, mesh))));
}
