// Calls the daemon's routes, which docs/raw-files.md lists, and keeps the login.
/* global m */
/* exported session, Outage, Refusal, pause, call, ask, jobPath, createJob, poll, logIn, logOut, needsLogin */
"use strict";

const POLL_MILLISECONDS = 500;
// After this, what is shown counts as old. The call goes on, since a large report takes its time.
const SILENCE_MILLISECONDS = 4000;
const TIMEOUT_MILLISECONDS = 120000;

const session = {
  token: sessionStorage.getItem("token"),
  // Undefined until the daemon has said so.
  hasLogins: undefined,
  refusal: "",
  answerTime: Date.now(),
  // The time of the last answer, while the daemon gives none.
  staleSince: null,
};

// The same call may succeed later.
class Outage extends Error {}

class Refusal extends Error {
  constructor(status, message) {
    super(message || `The daemon has answered with the status ${status}.`);
    this.status = status;
  }
}

function pause(milliseconds) {
  return new Promise((resolve) => setTimeout(resolve, milliseconds));
}

function logIn(token) {
  sessionStorage.setItem("token", token);
  Object.assign(session, {token, refusal: ""});
}

function logOut(refusal = "") {
  sessionStorage.removeItem("token");
  Object.assign(session, {token: null, refusal});
}

function needsLogin() {
  return session.hasLogins && !session.token;
}

async function exchange(method, path, body, token) {
  try {
    const response = await fetch(`api/${path}`, {method, body,
      headers: token ? {Authorization: `Bearer ${token}`} : {},
      signal: AbortSignal.timeout(TIMEOUT_MILLISECONDS)});
    return {status: response.status, headers: response.headers, bytes: await response.arrayBuffer()};
  } catch (error) {
    throw new Outage(`The daemon does not answer (${error.message}).`);
  }
}

// Gives the answer's `headers`, `bytes` and `text()`.
async function call(method, path, body) {
  const {token} = session;
  const {status, headers, bytes} = await exchange(method, path, body, token);
  const text = () => new TextDecoder().decode(bytes);
  if (status === 503) throw new Outage(text());
  Object.assign(session, {answerTime: Date.now(), staleSince: null});
  if (status === 401 && token === session.token) logOut(text());
  if (status !== 200) throw new Refusal(status, text());
  return {headers, bytes, text};
}

async function ask(method, path, message) {
  return JSON.parse((await call(method, path, message && JSON.stringify(message))).text());
}

function jobPath(id, rest = "") {
  return `jobs/${encodeURIComponent(id)}${rest}`;
}

function createJob(request) {
  return ask("POST", "jobs", request);
}

function noteSilence() {
  session.staleSince = session.answerTime;
  m.redraw();
}

// Null if the daemon is away.
async function textOrSilence(path) {
  const timer = setTimeout(noteSilence, SILENCE_MILLISECONDS);
  try {
    return (await call("GET", path)).text();
  } catch (error) {
    if (!(error instanceof Outage)) throw error;
    noteSilence();
    return null;
  } finally {
    clearTimeout(timer);
  }
}

// Asks again and again, until `isFinal` holds of the answer or `stop` is called. The poller has the latest
// `data`, which is the same object for as long as the answer is, or the `refusal`. `ended` is a promise.
function poll(path, isFinal) {
  let stopped = false, latest = null;
  const poller = {data: null, refusal: null, stop: () => stopped = true};
  const refresh = async () => {
    const text = await textOrSilence(path);
    if (text === null || stopped) return;
    poller.refusal = null;
    if (text !== latest) poller.data = JSON.parse(text);
    latest = text;
    if (isFinal) stopped = isFinal(poller.data);
  };
  const run = async () => {
    // An end that comes soon is shown at once.
    let wait = isFinal ? 40 : POLL_MILLISECONDS;
    for (; !stopped; wait = Math.min(1.08 * wait, POLL_MILLISECONDS)) {
      try {
        if (!document.hidden) await refresh();
      } catch (error) {
        if (!(error instanceof Refusal)) throw error;
        poller.refusal = error;
        const mayPass = error.status === 429 || error.status >= 500;
        if (!mayPass) stopped = true;
      }
      m.redraw();
      if (!stopped) await pause(wait);
    }
  };
  poller.ended = run();
  return poller;
}
