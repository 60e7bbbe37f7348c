// The screen between the upload and the fit.
/* global m, element, unlessChanged, section, caption, bullets, words, setTitle */
/* global button, form, field, textInput, numberInput, select, problem, lawChoices, sizeInBytes */
/* global uploads, refusedFiles, dropZone, isFollowing, openStreamControls, missingJob, SIZES, Setup, Task */
/* global CurvePicker, framePicture, columnsIn, columnTable, fileTables */
/* exported SetupScreen */
"use strict";

const TESTS = ["uniaxial", "equibiaxial", "planar", "simple_shear"];
const FAMILIES = ["metal", "polymer", "rubber", "tissue"];

function uploadProgress(upload) {
  const {sender, total, task} = upload;
  return [element("progress", {max: total || 1, value: sender.bytes, "aria-label": "Upload"}),
    element("p", `${sizeInBytes(sender.bytes)} of ${sizeInBytes(total)} are sent.`,
      sender.interrupted && " The connection is lost. The upload goes on when it is back."),
    problem(task.error), refusedFiles(sender),
    task.error && button("Try again", () => upload.run())];
}

// `data` is of the job that looks at them, once it has answered.
function readingState(data) {
  const cause = data && data.job.state === "queued" && data.job.waits_for;
  return cause ? `Reading the files waits for ${cause}.` : "The files are being read.";
}

function lookState({looking, latestLook}) {
  return looking.busy && readingState(latestLook && latestLook.data);
}

function awaitedFiles(data, task) {
  const {job} = data;
  if (job.state !== "waiting") return element("p", readingState(data));
  if (uploads.has(job.id)) return uploadProgress(uploads.get(job.id));
  if (isFollowing(job.id)) return element("p", "The curves are shown once you end the test.");
  return [element("p", "The upload has broken off. Drop the same files again, and it goes on where it was."),
    dropZone(), element("div.row", openStreamControls(job, task)), problem(task.error)];
}

function neededSizes({curves, frame, questions}, choices) {
  const hasRole = (key, role) => curves.some((curve) => curve[key] && curve[key].role === role);
  const ofCurves = curves.some(({indents}) => indents) ? {thickness: true} :
    {area: hasRole("force", "force"), gauge_length: hasRole("motion", "travel")};
  const needs = frame ? {thickness: true, margin: true} : ofCurves;
  const isAsked = (key) => questions.some((question) => question.key === key);
  return (key) => needs[key] || isAsked(key) || choices.sizes.get(key) !== "";
}

function sizeFields(survey, choices, look) {
  const isNeeded = neededSizes(survey, choices);
  return [...SIZES].map(([key, label]) => {
    const question = survey.questions.find((one) => one.key === key);
    return isNeeded(key) && field(label,
      numberInput(choices.sizes.get(key), (text) => choices.sizes.set(key, text),
        {min: 0, required: Boolean(question), title: question ? question.text : "", onchange: look}));
  });
}

// The table of columns answers these too.
function columnQuestion(survey, choices, look, {text, key, name}) {
  if (key === "units") {
    return field(text, textInput(choices.units.get(name) || "", (unit) => choices.units.set(name, unit),
      {required: true, onchange: look}));
  }
  const names = columnsIn(survey).map((column) => [column.name, column.name]);
  const answer = (column) => {
    choices.setRole(column, name);
    look();
  };
  return field(text, select(choices.columns.get(name) || "", [["", ""], ...names], answer, {required: true}));
}

function fitForm(setup) {
  const {survey, choices, looking, fitting} = setup, look = () => setup.look();
  const choice = (label, key, open, options) => field(label,
    select(choices[key], [["", open], ...options], (value) => {
      choices[key] = value;
      look();
    }));
  const named = (names) => names.map((name) => [name, words(name)]);
  const hasField = ({key}) => SIZES.has(key) || key === "tool";
  const asked = survey.questions.filter((question) => !hasField(question));
  const mayIndent = survey.curves.some(({force, motion}) => force && force.role === "force" && motion);
  return form(() => setup.fit(), element("div.panel",
    element("div.row", sizeFields(survey, choices, look),
      !survey.frame && choice("Test", "test", "as the files say", named(TESTS)),
      mayIndent && field("Tool, if it is an indentation",
        textInput(choices.tool, (text) => choices.tool = text, {placeholder: "ball:0.5", onchange: look})),
      choice("Family", "family", "by its stiffness", named(FAMILIES)),
      choice("Law", "law", "find the best", lawChoices())),
    element("div.row", asked.map((question) => columnQuestion(survey, choices, look, question))),
    element("div.row", field("Name of the fit", textInput(setup.name, (name) => setup.name = name)),
      element("button.primary", "Fit"),
      element("span.caption", {role: "status"}, lookState(setup))),
    bullets(survey.questions.filter(hasField).map(({text}) => text)),
    problem(looking.error || survey.error), problem(fitting.error)));
}

function jobFileOffer(setup, {jobFiles}, task) {
  return jobFiles.length > 0 && element("div.panel",
    element("div.row", element("span", "These files come with a job."), jobFiles.map((file) =>
      button(`Run ${file.path}`, () => task.run(() => setup.runJobFile(file))))),
    problem(task.error));
}

function surveySections(setup, task) {
  const {survey, choices} = setup, upload = uploads.get(setup.id), look = () => setup.look();
  return [upload && jobFileOffer(setup, upload, task),
    section("Frame", survey.frame && unlessChanged([survey], () => framePicture(survey.frame))),
    section("Curves", survey.curves.length > 0 && m(CurvePicker, {curves: survey.curves, choices})),
    section("Specimen and law", fitForm(setup)),
    section("What was taken for what", bullets(survey.guesses), columnTable(survey, choices, look)),
    section("Files",
      unlessChanged([survey], () => fileTables(survey, upload ? upload.sender.refusals : [])))];
}

function SetupScreen({attrs: {id}}) {
  const setup = new Setup(id), task = new Task();
  return {
    view() {
      const {data, refusal} = setup.source;
      if (refusal) return missingJob(id, refusal);
      if (!data) return caption("Loading…");
      setTitle(data.job.name || "Files");
      const reading = [problem(setup.looking.error), element("p", lookState(setup))];
      return element("div", element("h1", data.job.name || "Files"),
        !setup.choices && awaitedFiles(data, task),
        setup.survey ? surveySections(setup, task) : reading);
    },
    onremove() {
      setup.source.stop();
      if (setup.choices) setup.remember();
    },
  };
}
