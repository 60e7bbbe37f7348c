// The parts of a report that are words and tables.
/* global element, section, caption, bullets, table, digits, words, counted, brief, localTime */
/* global labelled, reading, COLORS, axis, figure, plots, colorAt, DIVERGING */
/* exported heading, verdictBox, parameterSection, correlationSection, channelTable, otherFits, record */
"use strict";

function heading({job, result, units, method_title: method}) {
  return element("header", element("h1", job.name || `Job ${job.id}`), element("p.lead",
    `${result ? result.law : "A fit"} by ${method} · units ${units.system} · job ${job.id} · `,
    localTime(job.end_time || job.create_time)));
}

// `staleSince` is when the daemon last answered, if it has stopped doing so.
function stateSentence({state}, staleSince) {
  if (staleSince) return `The job was ${state} at ${localTime(staleSince)}. Its state now is not known.`;
  const endings = {failed: "The job has failed.", cancelled: "The job was cancelled."};
  return endings[state] || `The job is ${state}.`;
}

function unfinishedBox({job, units}, staleSince) {
  const {failure, progress = {waiting_for: []}} = job;
  const open = job.streams.filter((stream) => !stream.sealed).map((stream) => stream.name);
  const awaited = progress.waiting_for.length > 0 || job.progress ? progress.waiting_for : open;
  const ended = "end_time" in job;
  return element("div.verdict", {className: ended ? "bad" : ""},
    element("p", stateSentence(job, !ended && staleSince)),
    failure && element("p", failure.key && `${failure.key}: `, failure.message),
    job.state === "waiting" && element("p", `It waits for data from ${awaited.join(", ")}.`),
    !ended && job.waits_for && element("p", `It waits for ${job.waits_for}.`),
    job.parameters.length > 0 && element("p", "The values below are not final. They are those of ",
      "time" in progress ? `the data up to the time ${digits(progress.time, 6)} ${units.time}`.trim() :
        `iteration ${progress.iteration}`, "."),
    progress.precision_reached && element("p", "The wanted precision is reached."));
}

// What a warning says beyond the sentences that are `told` already.
function untold(message, told) {
  if (told.join(" ").includes(message)) return "";
  const repeated = told.find((sentence) => sentence && message.endsWith(sentence)) || "";
  return message.slice(0, message.length - repeated.length).trim();
}

function moodOf(result, verdict) {
  if (!result.converged || !verdict.describes_data) return "bad";
  return result.warnings.length > 0 || verdict.grade === "close" ? "doubtful" : "good";
}

function verdictBox(data, staleSince) {
  const {result} = data;
  if (!result) return unfinishedBox(data, staleSince);
  const verdict = result.verdict || {findings: [], advice: [],
    describes_data: !result.warnings.some(({code}) => code === "model_misfit")};
  const count = counted(result.iterations, result.history ? "update" : "iteration");
  const stop = `${result.converged ? "Converged" : "Not converged"} after ${count}: ${result.stop_message}.`;
  const {grade, suspects = []} = verdict;
  const told = [verdict.summary, ...verdict.findings, ...verdict.advice,
    ...suspects.map(({message}) => message)];
  const warnings = result.warnings.map(({code, message}) => ({code, message: untold(message, told)}))
    .filter(({message}) => message);
  return element(`div.verdict.${moodOf(result, verdict)}`,
    verdict.summary && element("p", grade && [element("code", grade), " "], verdict.summary),
    element("p", stop),
    bullets([...verdict.findings,
      ...warnings.map(({code, message}) => [message, " ", element("code", code)])]),
    suspects.length > 0 && [element("h3", "Suspects"),
      bullets(suspects.map(({cause, message}) => [message, " ", element("code", cause)]))],
    verdict.advice.length > 0 && [element("h3", "What to try next"), bullets(verdict.advice)]);
}

function estimateRow(estimate) {
  const {shown, std_dev: deviation} = estimate, finite = deviation !== null;
  const flag = !estimate.determined ? "not determined" : estimate.at_bound ? "at its bound" : "";
  return [element("b", estimate.name), element("b", shown.value), `± ${finite ? shown.std_dev : "∞"}`,
    estimate.unit,
    finite && estimate.value !== 0 && `${digits(100 * deviation / Math.abs(estimate.value), 2)} %`,
    finite && `${shown.low} to ${shown.high}${estimate.profile_interval ? " (profile)" : ""}`,
    digits(estimate.start_from_data, 3),
    estimate.textbook_std_dev > 0 && digits(estimate.textbook_std_dev, 2),
    digits(estimate.discretization_shift, 2), flag && element("span.flag", flag)];
}

function readBar(chart, place) {
  for (const [s, {label, data}] of chart.data.datasets.entries()) {
    const bars = chart.getDatasetMeta(s).data, i = bars.findIndex((bar) => bar.inRange(place.x, place.y));
    if (i >= 0) return {...place, lines: [chart.data.labels[i], reading(`${label} [%]`, data[i])]};
  }
  return null;
}

function budgetPlot(estimates) {
  const variance = ({budget}) => budget.reduce((sum, part) => sum + part.std_dev ** 2, 0);
  const told = estimates.filter((estimate) => variance(estimate) > 0);
  const sources = [...new Set(told.flatMap(({budget}) => budget.map(({source}) => source)))];
  if (sources.length < 2) return null;
  const colors = Object.values(COLORS);
  const datasets = sources.map((label, k) => ({
    label, backgroundColor: colors[k % colors.length] + (k < colors.length ? "" : "70"),
    data: told.map((estimate) =>
      100 * variance({budget: estimate.budget.filter(({source}) => source === label)}) / variance(estimate)),
  }));
  const title = "Where the uncertainty comes from: share of the variance [%]";
  return plots(figure("most", 76 + 18 * told.length, title, {
    type: "bar",
    data: {labels: told.map(({name}) => name), datasets},
    options: {
      indexAxis: "y",
      scales: {x: axis(title, {stacked: true, min: 0, max: 100}),
        y: {stacked: true, grid: {display: false}, ticks: {autoSkip: false}}},
      plugins: {legend: {align: "end", labels: {boxWidth: 10, boxHeight: 10, padding: 8}}},
    },
  }, {read: readBar}));
}

// The terms of a long series trade against each other, so their error bars would only alarm.
const LEAST_TERMS_OF_A_SERIES = 8;

function seriesTable(terms) {
  const named = (pattern) => terms.filter(({name}) => pattern.test(name));
  const times = named(/^tau/).sort((a, b) => a.value - b.value);
  const weightOf = (time) => named(new RegExp(`^[Eg]${time.name.slice(3)}$`))[0];
  return times.length > 0 && [caption("The Prony series. Its error bars are those of the moduli, below."),
    table(["term", labelled("time", times[0].unit), labelled("weight", weightOf(times[0]).unit)], "rrr",
      times.map((time, k) => [`${k + 1}`, digits(time.value, 3), digits(weightOf(time).value, 4)]))];
}

function parameterSection({job, result}) {
  const {parameters: found, fixed_parameters: held = []} = result || job;
  const terms = [...found, ...held].filter(({name}) => /^(E|g|tau)\d+$/.test(name));
  const series = result && result.moduli && terms.length >= 2 * LEAST_TERMS_OF_A_SERIES ? terms : [];
  const [parameters, fixed] = [found, held].map((list) => list.filter((one) => !series.includes(one)));
  return section("Parameters",
    table(["parameter", "value", "std. dev.", "unit", "relative", "95 % interval", "start from the data",
      "textbook std. dev.", "shift when refined", ""], "lrllrrrrrl", [...parameters.map(estimateRow),
      ...fixed.map(({name, value, unit}) =>
        [name, digits(value, 10), "", unit, "", "", "", "", "", "fixed"])]),
    budgetPlot(parameters), seriesTable(series));
}

function correlationSection({parameters, correlation}) {
  if (correlation.length < 2 || correlation.length > 40) return null;
  const cell = (value) => element("td",
    {style: {background: `rgb(${colorAt(DIVERGING, (value + 1) / 2)})`},
      className: Math.abs(value) > 0.8 ? "dark" : ""},
    value === null ? "?" : (Math.round(100 * value) / 100).toFixed(2));
  return section("Correlations", caption("Near 1 or -1, two parameters trade against each other."),
    element("div.table.keep", element("table.matrix",
      correlation.slice(1).map((row, i) =>
        element("tr", element("th", parameters[i + 1].name), row.slice(0, i + 1).map(cell))),
      element("tr", element("th"), parameters.slice(0, -1).map(({name}) => element("th", name))))));
}

function channelTable({experiments}, channels) {
  const count = (number) => number > 0 && number.toLocaleString("en");
  return table(["experiment", "channel", "residual rms", "noise", "unit", "misfit", "R²", "used",
    "down-weighted", "set aside", "left out", "empty", "off mesh", "outside load"], "llrrlrrrrrrrrr",
  channels.map((fit) => [
    experiments.length > 1 && brief(fit.experiment), brief(fit.name), digits(fit.residual_rms),
    digits(fit.model_error > 0 ? fit.own_noise : fit.noise), fit.unit,
    fit.model_error > 0 && `${digits(fit.misfit_percent, 2)} %`,
    fit.r_squared !== null && fit.r_squared.toFixed(4),
    ...[fit.used, fit.downweighted, fit.set_aside, fit.left_out, fit.empty, fit.off_mesh, fit.outside_load]
      .map(count)]));
}

function otherFits({result}) {
  const values = (fit) => result.parameters.map((column) =>
    digits((fit.parameters.find(({name}) => name === column.name) || {}).value, 4));
  const {search = {minima: []}, reidentification: again} = result;
  const rows = [
    ...result.stages.map((stage, k) => [`stage ${k + 1}, ${stage.fit}`,
      stage.converged ? `R² ${digits(stage.r_squared, 5)}` : "not converged", ...values(stage)]),
    ...search.minima.slice(0, 8).map((minimum, k) => [`${minimum.starts} of ${search.starts} starts`,
      k === 0 ? "best" : `${minimum.equally_good ? "as good" : "worse"}, excess ${digits(minimum.excess)}`,
      ...values(minimum)]),
    again && ["the model's own output", again.recovered ? "recovered" : "not recovered", ...values(again)],
  ].filter(Boolean);
  const heads = result.parameters.map(({name, unit}) => labelled(name, unit));
  return section("Other fits of this job",
    table(["fit", "", ...heads], "ll" + "r".repeat(heads.length), rows));
}

function alignmentTable({result = {}, units}) {
  return table(["aligned frames", "turn [°]", labelled("shift", units.length),
    labelled("pixel", units.length), labelled("misfit", units.length), ""], "lrrrrl",
  (result.alignments || []).map((found) => [
    brief(`${found.experiment}/${found.data}`), digits(found.angle, 5),
    found.shift.map((part) => digits(part, 5)).join(", "),
    Boolean(found.pixel_size) && digits(found.pixel_size, 5),
    digits(found.misfit), [found.mirrored && "mirrored ",
      found.equally_good > 1 && element("span.flag", `one of ${found.equally_good} that suit`)]]));
}

function noteTable({result = {}}) {
  return table(["data", "", "how it was read"], "lll",
    (result.data_notes || []).map(({stream, kind, message}) =>
      [brief(stream), kind === "lost" ? element("span.flag", kind) : words(kind), message]));
}

function checksumCell(sha256) {
  return sha256 === "" ? element("span.flag", "damaged") : sha256 && element("code.checksum", sha256);
}

function streamTable({job, sources, checksums = []}) {
  return table(["data", "source", "size", "SHA-256 of what the daemon received"], "llrl",
    job.streams.map(({name, kind, sealed}) => {
      const {count, sha256} = checksums.find(({stream}) => stream === name) || {count: 0};
      const size = counted(count, {file: "byte", table: "row", frames: "frame"}[kind]);
      return [brief(name), brief(sources[name]), sealed ? size : `${size}, open`, checksumCell(sha256)];
    }));
}

// A camera's frames would fill pages.
const FIRST_FILES = 12;

function rawFileTables({checksums = []}) {
  const list = (files) => table(["file", "size", "SHA-256"], "lrl",
    files.map(({stream, count, sha256}) => [brief(stream), counted(count, "byte"), checksumCell(sha256)]));
  const rest = checksums.slice(FIRST_FILES);
  return [list(checksums.slice(0, FIRST_FILES)),
    rest.length > 0 && element("details", element("summary", counted(rest.length, "more file")), list(rest))];
}

function record(data) {
  const {job} = data;
  const versions = data.plots.version && data.plots.version !== data.version ?
    `${data.plots.version} (the fit), ${data.version} (this report)` : data.version;
  const facts = [["matident", versions], ["job", job.id], ["owner", job.owner], ["state", words(job.state)],
    ["created", localTime(job.create_time)], ["ended", localTime(job.end_time)],
    ["attempts", job.attempts > 1 && job.attempts]].filter(([, value]) => value);
  return section("Record", table(["", ""], "ll", facts),
    data.spec.raw ? rawFileTables(data) : streamTable(data),
    noteTable(data), alignmentTable(data), element("h3", "The job"), element("pre", data.job_file));
}
