// What can be done with a job: downloads, sharing, cancelling and deleting.
/* global element, caption, table, call, ask, jobPath, session, Task, button, form, field, textInput */
/* global select, problem, link, go, hasEnded, cardFormats, canFollow, followAgain, isFollowing, notesOf */
/* exported JobActions, CardForm, ShareForm, openStreamControls */
"use strict";

const SOLVERS = {abaqus: "Abaqus", calculix: "CalculiX", febio: "FEBio", ansys: "Ansys", lsdyna: "LS-DYNA",
  umat: "Abaqus UMAT"};

// A plain link would not carry the token.
async function download(id, format, assumptions = []) {
  const query = new URLSearchParams([["format", format], ...assumptions.map((one) => ["assume", one])]);
  const {headers, bytes} = await call("GET", jobPath(id, `/export?${query}`));
  const href = URL.createObjectURL(new Blob([bytes]));
  const [, name] = /filename="(.*)"/.exec(headers.get("Content-Disposition"));
  Object.assign(document.createElement("a"), {href, download: name}).click();
  // The browser reads it after the click has returned.
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

function confirmed(task, question, action) {
  return () => window.confirm(question) && task.run(action);
}

// For a raw job that this tab does not feed.
function openStreamControls(job, task) {
  const seal = () => ask("POST", jobPath(job.id, "/seal"));
  return [canFollow() && button("Follow its folder", () => task.run(() => followAgain(job))),
    button("End the test", confirmed(task, "Is all data sent? No more can be added.", seal))];
}

function JobActions() {
  const task = new Task();
  return {
    view({attrs: {data}}) {
      const {job, spec} = data, ended = hasEnded(data), {fits} = notesOf(job.id);
      const save = (text, format) => button(text, () => task.run(() => download(job.id, format)));
      const cancel = confirmed(task, "Cancel this job?", () => ask("POST", jobPath(job.id, "/cancel")));
      const remove = confirmed(task, "Delete this job with its data and its result?", async () => {
        await ask("DELETE", jobPath(job.id));
        go("");
      });
      const sealed = job.streams.every((stream) => stream.sealed);
      const awaitsFiles = spec.raw && !sealed && !ended && !isFollowing(job.id);
      return element("div.actions", element("div.row",
        save("Download the report", "report"), save("Download the job", "job"),
        awaitsFiles && openStreamControls(job, task),
        fits.length > 0 && link({compare: [...fits, job.id].join()}, "Compare the fits of this data"),
        element("span.grow"), !ended && button("Cancel", cancel), ended && button("Delete", remove)),
      problem(task.error));
    },
  };
}

function CardForm() {
  const task = new Task();
  let format = "abaqus", assumed = "";
  return {
    view({attrs: {data: {job, result}}}) {
      const assumptions = assumed.replace(/\s*=\s*/g, "=").split(/[\s;]+|,\s+/).filter(Boolean);
      const formats = [...cardFormats().map((name) => [name, SOLVERS[name] || name]), ["csv", "table (CSV)"]];
      const misses = result.verdict ? !result.verdict.describes_data : !result.converged;
      return form(() => task.run(() => download(job.id, format, assumptions)), element("div.row",
        field("Solver", select(format, formats, (chosen) => format = chosen)),
        field("Assume", textInput(assumed, (text) => assumed = text, {placeholder: "such as K=2000"})),
        element("button.primary", "Download the card")),
      misses && element("p.flag", "This fit does not describe its data, and neither will its card."),
      problem(task.error));
    },
  };
}

function ShareForm({attrs: {job}}) {
  const task = new Task();
  // An ended job is not asked for again, so the answers keep these up to date.
  let {grants} = job, user = "", access = "read";
  const grant = (request) => task.run(async () => {
    ({grants} = await ask("POST", jobPath(job.id, "/share"), request));
    user = "";
  });
  const rights = new Map([["read", "read it"], ["feed", "read it and send data"]]);
  const row = (one) => [one.user, `may ${rights.get(one.access)}`,
    button("Withdraw", () => grant({user: one.user, access: "none"}))];
  return {
    view: () => session.hasLogins && element("details.panel", element("summary", "Share"),
      form(() => grant({user: user.trim(), access}), element("div.row",
        field("User", textInput(user, (text) => user = text, {required: true})),
        field("may", select(access, [...rights], (chosen) => access = chosen)), element("button", "Share"))),
      problem(task.error),
      table(["", "", ""], "lll", grants.map(row)) || caption("It is shared with nobody.")),
  };
}
