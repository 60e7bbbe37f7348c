// Takes dropped or chosen files to a job that only looks at them.
/* global element, Refusal, ask, jobPath, createJob, Task, button, problem, go, Sender */
/* global droppedBatch, chosenBatch, jobFilesAmong, canFollow, chooseFolder */
/* exported uploads, LOOK_ONLY, dropZone, takeDrops, isUploading, refusedFiles */
"use strict";

const LOOK_ONLY = {raw: true, identify: {look_only: true}};
// Those of this tab, by their job's id.
const uploads = new Map();
const intake = new Task();

class Upload {
  constructor(id, files) {
    this.files = files;
    this.total = files.reduce((sum, {size}) => sum + size, 0);
    this.jobFiles = jobFilesAmong(files);
    this.sender = new Sender(id);
    this.task = new Task();
  }

  async sendRest(file) {
    const sent = this.sender.sizes.get(file.path);
    try {
      if (sent !== file.size) await this.sender.send(file, sent || 0);
    } catch (error) {
      if (!(error instanceof DOMException)) throw error;
      throw new Error(`${file.path} cannot be read. It may be open in another program, or have changed ` +
        "since it was chosen. If so, drop the files again once it is finished.");
    }
  }

  run() {
    return this.task.run(async () => {
      await this.sender.persist(() => this.sender.readSizes());
      for (const file of this.files) await this.sendRest(file);
      await this.sender.seal();
      localStorage.removeItem("upload");
    });
  }
}

function refusedFiles({refusals}) {
  return [...refusals].map(([path, message]) => problem(`${path}: ${message}`));
}

function isUploading() {
  return [...uploads.values()].some(({task}) => task.busy);
}

function fingerprintOf({name, files}) {
  const sumOf = (key) => files.reduce((sum, file) => sum + BigInt(file[key]), BigInt(0));
  return [name, files.length, sumOf("size"), sumOf("modified")].join();
}

// The job of an upload of the same files that was left unfinished, as when its tab was closed.
async function unfinishedJob(fingerprint) {
  const earlier = JSON.parse(localStorage.getItem("upload"));
  if (!earlier || earlier.fingerprint !== fingerprint) return null;
  try {
    const {job} = await ask("GET", jobPath(earlier.id));
    return job.state === "waiting" ? job : null;
  } catch (error) {
    if (error instanceof Refusal) return null;
    throw error;
  }
}

function take(pendingBatch) {
  return intake.run(async () => {
    const batch = await pendingBatch;
    if (batch.files.length === 0) throw new Error("There are no files in that.");
    const fingerprint = fingerprintOf(batch);
    const {id} = await unfinishedJob(fingerprint) ||
      await createJob({spec: {...LOOK_ONLY, name: batch.name}});
    localStorage.setItem("upload", JSON.stringify({id, fingerprint}));
    const isUnderWay = uploads.has(id) && uploads.get(id).task.busy;
    if (!isUnderWay) uploads.set(id, new Upload(id, batch.files)).get(id).run();
    go({files: id});
  });
}

// A file input has a look of its own, so a button stands in for it.
function chooser(text, attributes) {
  const onchange = ({target}) => {
    take(chosenBatch(target));
    target.value = "";
  };
  return [button(text, ({target}) => target.nextSibling.click()),
    element("input", {type: "file", hidden: true, onchange, ...attributes})];
}

function dropZone() {
  return element("div.drop", element("p.invitation", "Drop a test's files or its folder here"),
    element("p.caption", "Curves and DIC frames, as the machines wrote them, with or without a job file."),
    element("div.row", chooser("Choose files", {multiple: true}),
      chooser("Choose a folder", {webkitdirectory: true}),
      canFollow() && button("Follow a folder", () => intake.run(chooseFolder))),
    problem(intake.error));
}

// Anywhere in the window, since the browser would otherwise leave the page for the file.
function takeDrops(isAllowed) {
  const hasFiles = ({dataTransfer}) => dataTransfer.types.includes("Files");
  const mark = (isOver) => document.body.classList.toggle("dropping", isOver);
  window.addEventListener("dragover", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    mark(isAllowed());
  });
  window.addEventListener("dragleave", () => mark(false));
  window.addEventListener("drop", async (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    mark(false);
    if (!isAllowed()) return;
    await take(droppedBatch(event.dataTransfer));
    // Its message stands in the zone of the first screen.
    if (intake.error) go("");
  });
}
