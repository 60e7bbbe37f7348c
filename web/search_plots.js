// What `matident identify` has guessed and tried, and a mesh that was made from the points.
/* global element, island, section, caption, bullets, table, digits, labelled, brief, extent, WIDTHS */
/* global plots, dots, line, curves, swatch, overlays */
/* exported searchSections, meshSection, trueToScale */
"use strict";

// More curves than these hide the data, until the reader asks for them.
const FIRST_CANDIDATES = 3;

// While the search runs, the candidates stand in the order of their fits and have no excess.
function candidateRow(row, ranked, choice) {
  if (!row.grade) return ["", row.form, "", "", "", "", row.remarks];
  return [choice, row.form, `${row.unknowns}`, ranked && row.excess.toFixed(1), digits(row.r_squared, 6),
    row.grade, row.remarks];
}

function candidateSection({search: {ranking}, result, plots: {load_paths: paths, maps}, units}) {
  if (ranking.length === 0) return null;
  const ranked = Boolean(result);
  const fits = ranking.filter(({channels}) => channels)
    .map(({form, channels}, place) => ({name: form, place, channels, paths, maps}));
  const draw = ({choices}, change) => {
    const isShown = ({name, place}) =>
      choices.has(name) ? choices.get(name) : !ranked || place < FIRST_CANDIDATES;
    const choice = (fit) => fit && element("label.choice",
      element("input", {type: "checkbox", checked: isShown(fit), "aria-label": `Draw ${fit.name}`,
        onchange: ({target}) => change({choices: choices.set(fit.name, target.checked)})}),
      swatch(fit.place));
    const rows = ranking.map((row) =>
      candidateRow(row, ranked, choice(fits.find(({name}) => name === row.form))));
    return [table(["draw", "law", "unknowns", "excess", "R²", "grade", ""], "llrrrll", rows),
      overlays(fits, fits.filter(isShown), units)];
  };
  return section("Candidates", caption(ranked ?
    "The excess is that of a law's criterion over the best one's. Under 6, the data hardly decides." :
    "These have been fitted so far. They are ranked when the search ends."),
  island({choices: new Map()}, draw));
}

function batchSection({parameters, units, specimens, mean, scatter}) {
  const row = (name, values, remark) =>
    [brief(name), ...parameters.map((_, i) => digits(values[i], 5)), remark];
  return section("Specimens",
    table(["specimen", ...parameters.map((name, i) => labelled(name, units[i])), ""],
      `l${"r".repeat(parameters.length)}l`,
      [...specimens.map(({name, values, left_out: why}) => row(name, values, why && `left out: ${why}`)),
        row("mean", mean, ""), row("scatter", scatter, "")]));
}

function searchSections(data) {
  const {search} = data;
  return search && [
    section("What was taken for what", bullets(search.guesses)),
    candidateSection(data), search.batch && batchSection(search.batch)];
}

// With one scale along both axes, so that it holds the points `x` and `y`.
function trueToScale(units, x, y, sets) {
  const [[left, right], [bottom, top]] = [extent(x), extent(y)];
  const across = WIDTHS.most - 70, pitch = 1.05 * Math.max((right - left) / across, (top - bottom) / 400);
  const up = Math.max(1.1 * (top - bottom) / pitch, 80);
  const range = (middle, pixels) => ({min: middle - pixels * pitch / 2, max: middle + pixels * pitch / 2});
  return curves("most", labelled("x", units.length), labelled("y", units.length), sets,
    {x: range((left + right) / 2, across), y: range((bottom + top) / 2, up), height: up + 50});
}

function meshPlot({plots: {maps}, units}, {experiment, x, y}) {
  // A gap ends each triangle.
  const around = (values) =>
    values.flatMap((value, i) => i % 6 === 5 ? [value, values[i - 5], NaN] : [value]);
  const [frame] = (maps.find((one) => one.experiment === experiment) || {frames: []}).frames;
  return trueToScale(units, x, y,
    [frame && dots("", frame.x, frame.y), line("", around(x), around(y), "#3c4856", {borderWidth: 0.6})]);
}

function meshSection(data) {
  const meshes = (data.plots.meshes || []).filter(({x}) => x.length > 0);
  return section("Mesh", meshes.length > 0 && caption("It was made from the points, which are shown on it."),
    plots(meshes.map((mesh) => meshPlot(data, mesh))));
}
