// Each method's own pictures, and the way that a fit took.
/* global element, section, caption, table, digits, labelled, extent, words, experimentHeading */
/* global COLORS, plots, dots, line, band, level, curves, padded */
/* global SEQUENTIAL, DIVERGING, scatterSheet, gridSheet, colorMap, frameSlider */
/* exported estimatePlot, historySection, fieldSections, mcreSections, equationSection, convergenceSection */
"use strict";

// The scale follows the later values, since the first ones may be anywhere.
function estimatePlot(size, xTitle, x, title, {value, std_dev: deviations}, skipped = 0.2) {
  const first = Math.floor(skipped * value.length);
  const usual = extent(deviations.slice(first), 0.25)[1];
  const edges = value.flatMap((middle, i) => {
    const reach = 2 * Math.min(deviations[i] === null ? Infinity : deviations[i], 2 * usual);
    return i < first ? [] : [middle - reach, middle + reach];
  });
  const [min, max] = padded(extent(edges));
  return curves(size, xTitle, title, band(x, value, deviations, [min, max]), {y: {min, max}, height: 190});
}

function titleOf({parameters}, name) {
  return labelled(name, (parameters.find((estimate) => estimate.name === name) || {}).unit);
}

function historySection({result, units}) {
  const {history} = result;
  if (!history) return null;
  const oneClock = new Set(history.experiment_index).size < 2;
  const [x, title] = oneClock ? [history.time, labelled("time", units.time)] :
    [history.time.map((_, i) => (i + 1) * result.iterations / history.time.length), "update"];
  const colors = Object.values(COLORS), {innovations} = history;
  const surprises = innovations.map(({name, value}, k) =>
    dots(innovations.length <= 4 ? name : "", x, value, colors[k % colors.length]));
  const [min, max] = padded(extent([0, 2, ...extent(innovations.flatMap(({value}) => value), 0.01)]));
  const tracks = history.parameters.map((track) =>
    estimatePlot("half", title, x, titleOf(result, track.name), track));
  return section("Estimates as the data came",
    caption("The bands are two standard deviations wide to either side. An innovation is how far new data " +
      "lay from its prediction, and is about 1 in size while the model holds."),
    plots(tracks, curves("half", title, "innovation [std. dev.]", surprises, {y: {min, max}, height: 190})));
}

function fieldTable(fields) {
  return table(["field", "least", "median", "largest", "unit"], "lrrrl", fields.map(({name, unit, value}) => {
    const sorted = Float64Array.from(value.filter(Number.isFinite)).sort(), last = sorted.length - 1;
    const median = (sorted[Math.floor(last / 2)] + sorted[Math.ceil(last / 2)]) / 2;
    return [name, ...[sorted[0], median, sorted[last]].map((one) => digits(one, 4)), unit];
  }));
}

function fieldSections({result, units}) {
  const pictures = (field) => {
    const title = labelled(field.name, field.unit), along = labelled("x", units.length);
    if (field.y.length === 0) return estimatePlot("half", along, field.x, title, field, 0);
    const sheet = scatterSheet("half", field, units.length), doubt = extent(field.std_dev, 0.05)[1];
    return [colorMap(sheet, title, field.value, SEQUENTIAL, extent(field.value, 0.002)),
      colorMap(sheet, `std. dev. of ${title}`, field.std_dev, SEQUENTIAL, [0, doubt])];
  };
  return section("Fields", result.fields.map((field) => caption(
    `${field.name} has ${field.value.length} nodes, of which ${field.determined.filter(Boolean).length} ` +
    `are determined. The data fixes about ${Math.round(field.resolved)} numbers of it, and a penalty on ` +
    `${words(field.penalty)} the rest.${field.y.length > 0 ? "" : " The band is ± 2 std. dev."}`)),
  fieldTable(result.fields), plots(result.fields.map(pictures)));
}

function stressMaps(sheet, units, {stresses}, frame) {
  const reach = extent(stresses.flatMap(({values}) => values.flat()).map(Math.abs), 0.002)[1];
  return stresses.map(({component, values}) =>
    colorMap(sheet, labelled(`stress ${component}`, units.stress), values[frame], DIVERGING,
      [-reach, reach]));
}

// A record may end unloaded.
function mostStressedFrame({time, stresses}) {
  const sizes = time.map((_, frame) =>
    stresses.flatMap(({values}) => values[frame]).reduce((sum, stress) => sum + stress * stress, 0));
  return sizes.lastIndexOf(Math.max(...sizes));
}

// The totals over time, since the nodes of a quadratic cell take uneven parts of an even traction.
function edgePlot(units, time, edge) {
  const colors = Object.values(COLORS), total = (row) => row.reduce((sum, force) => sum + force, 0);
  const lines = ["x", "y", "z"].map((axis, k) => edge[`force_${axis}`].length > 0 &&
    line(axis, time, edge[`force_${axis}`].map(total), colors[k], {pointRadius: 2}));
  return time.length > 1 &&
    curves("third", labelled("time", units.time), labelled(`force on ${edge.at}`, units.force), lines);
}

function latinPlot({latin_indicator: indicators}) {
  const numbers = indicators.map((_, i) => i + 1), shown = indicators.map((value) => value > 0 ? value : NaN);
  return shown.some(Number.isFinite) && curves("third", "LATIN iteration", "distance between the stages",
    [line("", numbers, shown, COLORS.red, {borderWidth: 1})], {y: {type: "logarithmic"}});
}

function errorPictures({units}, found) {
  const time = labelled("time", units.time), title = "error of the law [% of the stress]";
  const percent = (values) => values.map((value) => 100 * value);
  const all = percent(found.error.flat()), range = [0, extent(all, 0.002)[1]];
  if (found.y.length > 0) {
    const sheet = scatterSheet("half", found, units.length);
    return frameSlider(found.time.length, mostStressedFrame(found), (f) => ({
      name: `Frame at ${digits(found.time[f], 6)} ${units.time}`,
      figures: () => [colorMap(sheet, title, percent(found.error[f]), SEQUENTIAL, range),
        stressMaps(sheet, units, found, f)],
    }));
  }
  const alongTime = found.x.flatMap((_, i) => found.error.map((row) => 100 * row[i]));
  const error = found.x.length === 1 ? curves("half", time, title, [line("", found.time, all)]) :
    colorMap(gridSheet("half", {title: time, values: found.time},
      {title: labelled("x", units.length), values: found.x}), title, alongTime, SEQUENTIAL, range);
  const signals = found.signals.map((signal) => curves("half", time, labelled(signal.name, signal.unit), [
    dots("measured", found.time, signal.measured, COLORS.grey),
    found.cutoff > 0 && line("filtered", found.time, signal.filtered, COLORS.blue,
      {borderWidth: 1, order: 2}),
    line("reconstructed", found.time, signal.cleaned)]));
  return [signals.length > 0 && caption("Each measured dot is the mean of the record over one time step."),
    plots(error, signals)];
}

function mcreSections(data) {
  const {result} = data;
  const costs = ({name, value, law_term: law, measurement_term: misfit}) =>
    curves("half", titleOf(result, name), "cost", [
      line("sum", value, law.map((part, i) => part + misfit[i]), COLORS.red, {pointRadius: 2}),
      line("law", value, law, COLORS.blue), line("measurements", value, misfit, COLORS.green)],
    {x: {type: value[0] > 0 && value[value.length - 1] > 10 * value[0] ? "logarithmic" : "linear"}});
  return [
    section("Where the law is wrong", result.reconstructions.map((found) => [
      experimentHeading(data, found.experiment),
      caption("Fields that keep the balance laws miss the material's law by " +
        `${digits(100 * found.relative_error, 2)} % of the stress, as a root mean square.`),
      errorPictures(data, found),
      plots(found.edges.map((edge) => edgePlot(data.units, found.time, edge)), latinPlot(found))])),
    section("Identification curves", plots(result.identification_curves.map(costs)))];
}

function trajectoryPlots({units}, {time, tracks}) {
  const clock = labelled("time", units.time);
  const ofKind = (wanted) => tracks.filter(({kind}) => kind === wanted);
  const residualPlots = (track) => {
    const title = labelled(`residual of ${track.name}`, track.unit);
    const state = ofKind("state").find(({name}) => name === track.follows);
    return [curves("half", clock, title, [line("", time, track.value, COLORS.red, {borderWidth: 1})]),
      state && curves("half", labelled(state.name, state.unit), title, [dots("", state.value, track.value)])];
  };
  const smoothed = [...ofKind("input"), ...ofKind("state")].slice(0, 12).map(({name, unit, value}) =>
    curves("third", clock, labelled(name, unit), [line("", time, value, COLORS.blue, {borderWidth: 1})],
      {height: 190}));
  return [plots(ofKind("residual").map(residualPlots)),
    plots(ofKind("parameter").map((track) =>
      estimatePlot("half", clock, time, labelled(track.name, track.unit), track, 0))),
    smoothed.length > 0 && [caption("The smoothed inputs and states:"), plots(smoothed)]];
}

function equationSection(data) {
  const {trajectories} = data.result;
  return trajectories.length > 0 && section("What the equations lack",
    caption("A residual is what an equation needs beside its loads. It is drawn over time, and against the " +
      "state that it is most like: a shape there is a term that the model lacks."),
    trajectories.map((found) => [experimentHeading(data, found.experiment), trajectoryPlots(data, found)]));
}

function convergenceSection({result, plots: {iterates}}) {
  if (iterates.length < 2) return null;
  const byStart = iterates.some(({start}) => start > 0);
  const numbers = iterates.map((iterate) => byStart ? iterate.start : iterate.iteration);
  // Each stage counts anew.
  const rising = numbers.every((count, i) => i === 0 || count >= numbers[i - 1]);
  const x = rising ? numbers : numbers.map((_, i) => i);
  const title = byStart ? "start" : "iteration", marks = {pointRadius: x.length <= 40 ? 2 : 0};
  const options = {x: {ticks: {precision: 0}}, height: 160};
  const steps = iterates.map(({step}) => step > 0 ? step : NaN);
  const valuePlot = ({name, unit, value}) => {
    const values = iterates.map(({parameters}) => (parameters.find((one) => one.name === name) || {}).value);
    return values.some(Number.isFinite) && curves("third", title, labelled(name, unit),
      [line("", x, values, COLORS.blue, marks), level("", x, value)], options);
  };
  return section("Convergence", byStart && caption("The best values so far."),
    element("div.keep", plots(steps.some(Number.isFinite) && curves("third", title, "step [std. dev.]",
      [line("", x, steps, COLORS.red, marks)], {...options, y: {type: "logarithmic"}}),
    result.parameters.slice(0, 11).map(valuePlot))));
}
