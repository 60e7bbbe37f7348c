// The user's files, however the browser hands them over. A batch has a `name` and `files`. Each file has its
// `path` below the test's folder, its `size` and the time that it was `modified` when it was found, and
// `open`, which gives a File.
/* exported droppedBatch, chosenBatch, filesInFolder, jobFilesAmong, readBytes, readText */
"use strict";

const MOST_READ_ATTEMPTS = 50;

function isHidden(name) {
  return name.startsWith(".");
}

function localFile(path, file, open = async () => file) {
  return {path, size: file.size, modified: file.lastModified, open};
}

// A single folder is the test's own, and its name is no part of the paths.
function batchOf(found) {
  if (found.length === 0) return {name: "", files: []};
  const [top] = found[0].path.split("/");
  const isFolder = found.every(({path}) => path.startsWith(`${top}/`));
  const files = found.map((file) => ({...file, path: isFolder ? file.path.slice(top.length + 1) : file.path}))
    .filter(({path}) => !path.split("/").some(isHidden));
  return {name: isFolder ? top : top.replace(/\.\w+$/, ""), files};
}

async function filesInEntry(entry) {
  if (entry.isFile) {
    const file = await new Promise((resolve, reject) => entry.file(resolve, reject));
    return [localFile(entry.fullPath.slice(1), file)];
  }
  const reader = entry.createReader(), files = [];
  // A reader gives a folder in portions.
  for (;;) {
    const entries = await new Promise((resolve, reject) => reader.readEntries(resolve, reject));
    if (entries.length === 0) return files.flat();
    for (const inner of entries.filter(({name}) => !isHidden(name))) files.push(await filesInEntry(inner));
  }
}

// To be called within the event, after which the browser withholds the items.
async function droppedBatch({items}) {
  const lists = [...items].filter(({kind}) => kind === "file").map((item) => {
    const entry = item.webkitGetAsEntry(), file = item.getAsFile();
    return entry ? filesInEntry(entry) : [localFile(file.name, file)];
  });
  return batchOf((await Promise.all(lists)).flat());
}

function chosenBatch({files}) {
  return batchOf([...files].map((file) => localFile(file.webkitRelativePath || file.name, file)));
}

// Of a FileSystemDirectoryHandle, as it is now. A file that cannot be opened is named in `locked`.
async function filesInFolder(folder, locked = [], prefix = "") {
  const files = [];
  for await (const [name, handle] of folder.entries()) {
    if (isHidden(name)) continue;
    try {
      files.push(handle.kind === "directory" ? await filesInFolder(handle, locked, `${prefix}${name}/`) :
        localFile(prefix + name, await handle.getFile(), () => handle.getFile()));
    } catch (error) {
      if (error.name !== "NotFoundError") locked.push(prefix + name);
    }
  }
  return files.flat();
}

// The paths in a job count from its own folder, so one further down would not find its files.
function jobFilesAmong(files) {
  const rank = ({path}) => path === "job.yaml" ? 0 : 1;
  return files.filter(({path}) => /^[^/]+\.ya?ml$/i.test(path))
    .sort((a, b) => rank(a) - rank(b) || a.path.localeCompare(b.path));
}

// The browser refuses to read a file that has changed since it was opened, as a growing log often has.
async function readBytes(file, start, end) {
  for (let attempt = 1; ; ++attempt) {
    try {
      return new Uint8Array(await (await file.open()).slice(start, end).arrayBuffer());
    } catch (error) {
      if (error.name !== "NotReadableError" || attempt === MOST_READ_ATTEMPTS) throw error;
    }
  }
}

// Editors on Windows also save as UTF-16, or in their code page.
async function readText(file) {
  const bytes = new Uint8Array(await (await file.open()).arrayBuffer());
  const marked = {"255,254": "utf-16le", "254,255": "utf-16be"}[bytes.subarray(0, 2).join()];
  try {
    return new TextDecoder(marked || "utf-8", {fatal: true}).decode(bytes);
  } catch (error) {
    return new TextDecoder("windows-1252").decode(bytes);
  }
}
