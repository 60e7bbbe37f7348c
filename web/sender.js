// Sends files to a raw job in pieces, and goes on where the daemon has stopped after a lost connection.
/* global m, Outage, Refusal, pause, call, ask, jobPath, needsLogin, readBytes */
/* exported Sender, piecesOf */
"use strict";

const PIECE_BYTES = 8 << 20;
const RETRY_MILLISECONDS = 1000;
// A piece that broke off may still be on its way to the disk when the daemon is asked for the size.
const MOST_CONFLICTS = 3;

// An empty file has one piece too.
async function* piecesOf(file, start, end = file.size) {
  let offset = start;
  do {
    const stop = Math.min(offset + PIECE_BYTES, end), bytes = await readBytes(file, offset, stop);
    if (bytes.length < stop - offset) throw new DOMException("It has shrunk.", "NotReadableError");
    yield {offset, bytes, continues: stop < end};
    offset = stop;
  } while (offset < end);
}

class Sender {
  constructor(id) {
    this.id = id;
    // What the daemon has of each file.
    this.sizes = new Map();
    // Why it has not taken a file, by its path.
    this.refusals = new Map();
    this.interrupted = false;
  }

  get bytes() {
    return [...this.sizes.values()].reduce((sum, size) => sum + size, 0);
  }

  // `action` learns whether it is being repeated.
  async persist(action) {
    for (let repeated = false, conflicts = 0; ; repeated = true) {
      try {
        while (needsLogin()) await pause(RETRY_MILLISECONDS);
        const answer = await action(repeated);
        this.interrupted = false;
        return answer;
      } catch (error) {
        const isConflict = error.status === 409 && ++conflicts <= MOST_CONFLICTS;
        const mayPass = error instanceof Outage || error.status === 401 || isConflict;
        if (!mayPass) throw error;
        this.interrupted = true;
      } finally {
        m.redraw();
      }
      await pause(RETRY_MILLISECONDS);
    }
  }

  async readSizes() {
    const {files} = await ask("GET", jobPath(this.id, "/files"));
    this.sizes = new Map(files.map(({path, size}) => [path, size]));
  }

  // A piece at the offset 0 begins the file anew.
  async sendPiece(path, {offset, bytes, continues}, repeated) {
    if (repeated) await this.readSizes();
    const restart = offset === 0 && this.sizes.has(path);
    const from = offset === 0 ? 0 : Math.max(this.sizes.get(path), offset);
    const query = new URLSearchParams(
      {path, offset: from, restart: Number(restart), continues: Number(continues)});
    const answer = await call("PUT", jobPath(this.id, `/files?${query}`),
      new Blob([bytes.subarray(from - offset)]));
    this.sizes.set(path, JSON.parse(answer.text()).size);
  }

  // From the byte `start` on. `onsent` gets the bytes of each piece.
  async send(file, start, onsent = () => {}) {
    try {
      for await (const piece of piecesOf(file, start)) {
        await this.persist((repeated) => this.sendPiece(file.path, piece, repeated));
        onsent(piece.bytes);
      }
    } catch (error) {
      const isOfThisFile = error instanceof Refusal && error.status === 400;
      if (!isOfThisFile) throw error;
      this.refusals.set(file.path, error.message);
    }
  }

  seal() {
    return this.persist(() => ask("POST", jobPath(this.id, "/seal")));
  }
}
