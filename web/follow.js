// Sends a folder's files as they grow, until the user ends the test.
/* global m, element, counted, shortened, pause, createJob, Task, button, form, field, select, problem */
/* global link, go, sizeInBytes, setTitle, Sender, piecesOf, filesInFolder, jobFilesAmong, readBytes */
/* global readText, LOOK_ONLY, refusedFiles */
/* exported canFollow, chooseFolder, followAgain, isFollowing, followBar, FollowScreen */
"use strict";

const SCAN_MILLISECONDS = 1000;
const TAIL_BYTES = 256;
let chosenFolder = null, follower = null;

// What has been sent of a file, in short.
class SentBytes {
  constructor() {
    this.size = 0;
    this.tail = [];
    // FNV-1a.
    this.hash = 0x811c9dc5;
    // The file's time, once all of it is sent.
    this.modified = null;
  }

  static async of(file, size) {
    const sent = new SentBytes();
    for await (const {bytes} of piecesOf(file, 0, Math.min(size, file.size))) sent.add(bytes);
    return sent;
  }

  add(bytes) {
    this.size += bytes.length;
    this.tail = [...this.tail, ...bytes.subarray(-TAIL_BYTES)].slice(-TAIL_BYTES);
    for (let i = 0; i < bytes.length; ++i) this.hash = Math.imul(this.hash ^ bytes[i], 0x01000193);
  }

  // Reading all of a log each second would be too slow, so that is left for the end.
  async isStartOf(file, thoroughly) {
    if (file.size < this.size) return false;
    if (thoroughly) return (await SentBytes.of(file, this.size)).hash === this.hash;
    return (await readBytes(file, this.size - this.tail.length, this.size)).join() === this.tail.join();
  }
}

class Follower {
  constructor(folder, job) {
    this.folder = folder;
    this.job = job;
    this.sender = new Sender(job.id);
    this.sent = new Map();
    this.locked = [];
    this.ending = false;
    this.skipsLocked = false;
    this.task = new Task();
  }

  // What another tab has sent is taken on trust, unless the file has shrunk since.
  async sentOf(file) {
    const size = this.sender.sizes.get(file.path) || 0;
    if (this.sent.has(file.path)) return this.sent.get(file.path);
    return size <= file.size ? SentBytes.of(file, size) : new SentBytes();
  }

  async sendGrowth(file, thoroughly) {
    let sent = await this.sentOf(file);
    const isUntouched = sent.modified === file.modified && sent.size === file.size;
    if (isUntouched && !thoroughly) return;
    if (!await sent.isStartOf(file, thoroughly)) sent = new SentBytes();
    this.sent.set(file.path, sent);
    const isWhole = sent.size === file.size && this.sender.sizes.get(file.path) === file.size;
    if (!isWhole) await this.sender.send(file, sent.size, (bytes) => sent.add(bytes));
    sent.modified = file.modified;
  }

  // In the order of their writing, so that a frame arrives before the row that logs its time.
  async scan(thoroughly) {
    const locked = [], files = await filesInFolder(this.folder, locked);
    for (const file of files.sort((a, b) => a.modified - b.modified)) {
      try {
        if (!this.sender.refusals.has(file.path)) await this.sendGrowth(file, thoroughly);
      } catch (error) {
        if (!(error instanceof DOMException)) throw error;
        locked.push(file.path);
      }
    }
    this.locked = locked;
    m.redraw();
  }

  run() {
    return this.task.run(async () => {
      await this.sender.persist(() => this.sender.readSizes());
      for (;;) {
        const isLast = this.ending;
        await this.scan(isLast);
        const isComplete = this.locked.length === 0 || this.skipsLocked;
        if (isLast && isComplete) break;
        await pause(SCAN_MILLISECONDS);
      }
      await this.sender.seal();
      follower = null;
    });
  }
}

function canFollow() {
  return "showDirectoryPicker" in window && !follower;
}

function isFollowing(id) {
  return Boolean(follower) && (id === undefined || follower.job.id === id);
}

// Null if the user closes the dialogue.
async function pickFolder() {
  try {
    return await window.showDirectoryPicker();
  } catch (error) {
    if (error.name === "AbortError") return null;
    throw error;
  }
}

async function chooseFolder() {
  const folder = await pickFolder();
  if (!folder) return;
  chosenFolder = {folder, jobFiles: jobFilesAmong(await filesInFolder(folder))};
  go({follow: folder.name});
}

function follow(folder, job) {
  follower = new Follower(folder, job);
  follower.run();
}

// For a job whose tab was closed while its test ran.
async function followAgain(job) {
  const folder = await pickFolder();
  if (folder) follow(folder, job);
}

function placeOfFollowed({id, look_only: looksOnly}) {
  return looksOnly ? {files: id} : id;
}

function followButtons({task, ending, locked}) {
  if (task.error) return [button("Try again", () => follower.run()), button("Stop", () => follower = null)];
  if (ending && locked.length > 0) return button("End without it", () => follower.skipsLocked = true);
  return button(ending ? "Ending…" : "End the test", () => follower.ending = true, {className: "primary"});
}

function followBar() {
  if (!follower) return null;
  const {folder, job, sender, locked, task} = follower;
  const state = element("span.grow", "Following ", link(placeOfFollowed(job), shortened(folder.name)),
    `: ${counted(sender.sizes.size, "file")} with ${sizeInBytes(sender.bytes)} so far.`,
    sender.interrupted && " The connection is lost, and the rest follows when it is back.",
    locked.length > 0 && ` ${shortened(locked[0])} cannot be read just now.`);
  return element("div.following", element("div.row", state, followButtons(follower)), problem(task.error),
    refusedFiles(sender));
}

function FollowScreen() {
  const {folder, jobFiles = []} = chosenFolder || {}, task = new Task();
  let path = jobFiles.length > 0 ? jobFiles[0].path : "";
  const start = () => task.run(async () => {
    const jobFile = jobFiles.find((file) => file.path === path);
    const job = await createJob(jobFile ? {job_file: await readText(jobFile), previews: true} :
      {spec: {...LOOK_ONLY, name: folder.name}});
    chosenFolder = null;
    follow(folder, job);
    go(placeOfFollowed(job));
  });
  const choices = [...jobFiles.map((file) => [file.path, file.path]), ["", "none"]];
  setTitle("Follow a folder");
  return {
    view: () => !folder ? element("p", "No folder is chosen. ", link("", "Choose one.")) : element("div",
      element("h1", `Follow ${folder.name}`),
      element("p", "Its files are sent as they grow, for as long as this tab is open. With a job file, you " +
        "see estimates while the test runs. Without one, you see the curves once you end the test."),
      form(start, element("div.row", field("Job file", select(path, choices, (choice) => path = choice)),
        element("button.primary", "Start"))),
      problem(task.error)),
  };
}
