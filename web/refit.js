// Fits a job's data again, with other values or another law.
/* global element, caption, table, digits, createJob, Task, form, field, numberInput, select, problem */
/* global link, go, lawChoices, notesOf, noteFit */
/* exported RefitForm */
"use strict";

// The parameters that the job names, at their latest values. A field has no single value to change.
function editableParameters({job, spec, result}) {
  const known = result ? [...result.parameters, ...result.fixed_parameters] : job.parameters;
  const given = new Map(Object.entries(spec.parameters).filter(([, parameter]) => !parameter.field));
  const names = new Set([...known.map(({name}) => name).filter((name) => given.has(name)), ...given.keys()]);
  return [...names].map((name) => {
    const {value: fixed, start} = given.get(name), held = fixed !== undefined;
    const {value = held ? fixed : start, unit = ""} = known.find((one) => one.name === name) || {};
    const before = {text: digits(value, held ? 15 : 6), held};
    return {name, unit, before, ...before};
  });
}

// As the flag --set takes it. What was left alone stays as the job has it.
function settingOf({name, text, held, before}) {
  if (text === before.text && held === before.held) return null;
  if (text === "") return `parameters.${name}=fit`;
  return `parameters.${name}${held ? "" : ".start"}=${Number(text)}`;
}

function parameterRow(row) {
  return [row.name,
    numberInput(row.text, (text) => row.text = text,
      {required: row.held, "aria-label": `Value of ${row.name}`}),
    row.unit,
    element("input", {type: "checkbox", checked: row.held, "aria-label": `Hold ${row.name}`,
      onchange: ({target}) => row.held = target.checked})];
}

function RefitForm({attrs: {data}}) {
  const {job, spec} = data, task = new Task(), rows = editableParameters(data);
  // What the files were taken for, if the law was not given in a job file.
  const identify = data.survey ? data.survey.identify : spec.identify || notesOf(job.id).identify;
  let law = "", lines = "";
  const request = () => {
    if (law) return {spec: {name: job.name, raw: true, identify: {...identify, materials: [law]}}};
    const typed = lines.split("\n").map((text) => text.trim());
    return {settings: [...rows.map(settingOf), ...typed].filter(Boolean)};
  };
  const fit = () => task.run(async () => {
    const {id} = await createJob({...request(), data_of: job.id});
    noteFit(id, job, law ? {...identify, materials: [law]} : identify);
    go(id);
  });
  const values = () => [
    table(["parameter", "value", "unit", "hold"], "llll", rows.map(parameterRow)),
    rows.length > 0 && caption("A value that is held is not fitted. Any other is where the fit starts."),
    field("Other changes to the job, one PATH=VALUE on each line", element("textarea",
      {rows: 2, value: lines, placeholder: "solver.starts=8", oninput: ({target}) => lines = target.value}))];
  return {
    view: () => element("details.panel", element("summary", "Change and fit again"), form(fit,
      identify && element("div.row",
        field("Law", select(law, [["", "as it is"], ...lawChoices()], (chosen) => law = chosen))),
      !law && values(),
      element("div.row", element("button.primary", "Fit again"),
        spec.raw && link({files: job.id}, "Change the columns, the sizes or the range")),
      problem(task.error))),
  };
}
