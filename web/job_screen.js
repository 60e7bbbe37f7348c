// One job: its estimates while it runs, and then its report.
/* global m, element, unlessChanged, section, caption, labelled, shortened, plots, setTitle, estimatePlot */
/* global heading, verdictBox, parameterSection, searchSections, resultSections, record */
/* global session, ask, jobPath, poll, problem, link, hasEnded, JobActions, CardForm, ShareForm, RefitForm */
/* exported JobScreen, missingJob */
"use strict";

const MOST_SAMPLES = 1000;

function missingJob(id, refusal) {
  setTitle("No job");
  const unknown = `There is no job ${shortened(id)}. It may have been deleted, or the link may be cut short.`;
  return element("div", element("h1", "No job"), problem(refusal.status === 404 ? unknown : refusal.message),
    element("p", link("", "See all jobs")));
}

function isTimed({progress}) {
  return Boolean(progress) && "time" in progress;
}

function addSample(samples, job) {
  const {progress, parameters} = job;
  if (!progress || parameters.length === 0) return;
  const x = isTimed(job) ? progress.time : progress.start || progress.iteration;
  // A new experiment, stage or attempt counts anew.
  if (samples.length > 0 && x < samples[samples.length - 1].x) samples.length = 0;
  if (samples.length > 0 && x === samples[samples.length - 1].x) samples.pop();
  if (samples.length === MOST_SAMPLES) samples.splice(0, Infinity, ...samples.filter((_, i) => i % 2));
  samples.push({x, parameters});
}

function sampleSection({job, units}, samples) {
  if (samples.length < 2 || !job.progress) return null;
  const count = job.progress.start ? "start" : "iteration";
  const title = isTimed(job) ? labelled("time", units.time) : count;
  const plot = ({name, unit}) => {
    const seen = samples.map((sample) => sample.parameters.find((one) => one.name === name) || {});
    return estimatePlot("half", title, samples.map(({x}) => x), labelled(name, unit),
      {value: seen.map(({value}) => value), std_dev: seen.map((one) => one.std_dev)});
  };
  return section("Estimates as they change",
    caption("Since this page was opened, with two standard deviations to either side."),
    plots(job.parameters.slice(0, 12).map(plot)));
}

// Each part keeps its place from the first answer to the last, and with it the focus and the selection.
function jobView(data, samples, refusal) {
  const ended = hasEnded(data), searches = "identify" in data.spec;
  const parameters = () => unlessChanged([data], () => parameterSection(data));
  const hasAllData = data.job.streams.every(({sealed}) => sealed);
  const fetchFrame = (map, frame) => ask("GET", jobPath(data.job.id, `/frames?map=${map}&frame=${frame}`));
  return element("div", {className: session.staleSince && !ended ? "stale" : ""},
    heading(data), m(JobActions, {data}), problem(refusal && refusal.message),
    verdictBox(data, session.staleSince), !searches && parameters(),
    element("div.actions", data.result && element("div.panel", m(CardForm, {data})),
      ended && hasAllData && m(RefitForm, {data}), m(ShareForm, {job: data.job})),
    unlessChanged([JSON.stringify(!ended && data.search), ended], () => searchSections(data)),
    // Those of the candidate in hand come and go, and would push the others about.
    searches && parameters(),
    unlessChanged([data], () => [!ended && !searches && sampleSection(data, samples),
      data.result && resultSections({...data, fetchFrame}), ended && record(data)]));
}

function JobScreen({attrs: {id}}) {
  const samples = [];
  const poller = poll(jobPath(id), (data) => {
    if (data.job.look_only) location.replace(`#files=${id}`);
    addSample(samples, data.job);
    return hasEnded(data);
  });
  return {
    view() {
      const {data, refusal} = poller, isGone = refusal && (!data || refusal.status < 429);
      if (isGone) return missingJob(id, refusal);
      if (!data || data.job.look_only) return caption("Loading…");
      setTitle(data.job.name || id);
      return jobView(data, samples, refusal);
    },
    onremove: () => poller.stop(),
  };
}
