// The first screen: the place to drop files, and the jobs.
/* global element, table, words, brief, localTime, setTitle, poll, session */
/* global button, field, textInput, problem, link, go, gradeBadge, dropZone */
/* exported ListScreen */
"use strict";

const PAGE_SIZE = 25;

function estimatesOf({parameters}) {
  const texts = parameters.slice(0, 3).map(({name, shown, unit}) => `${name} ${shown.value} ${unit}`.trim());
  return texts.length > 0 && element("span.estimates", texts.join(", "));
}

function jobRow(job, chosen) {
  const toggle = ({target}) => target.checked ? chosen.add(job.id) : chosen.delete(job.id);
  const hasResult = ["converged", "not_converged"].includes(job.state);
  return [element("input", {type: "checkbox", checked: chosen.has(job.id), disabled: !hasResult,
    onchange: toggle, "aria-label": `Compare ${job.id}`}),
  link(job.id, brief(job.name || job.id)), gradeBadge(job), job.law || words(job.method), estimatesOf(job),
  session.hasLogins && job.owner, element("span.when", localTime(job.create_time).slice(0, 16)),
  element("code.id", job.id)];
}

// `tokens` are those of this page and the ones before it, so that there is a way back.
function pageLinks(query, tokens, older) {
  const page = (text, pages) => link({query, pages: pages.join()}, text);
  return element("div.row", tokens.length > 0 && page("Newer jobs", tokens.slice(0, -1)),
    older && page("Older jobs", [...tokens, older]));
}

// Those ticked for a comparison, on any page.
const chosenJobs = new Set();

function ListScreen({attrs}) {
  let query = attrs.query || "", tokens = attrs.pages ? attrs.pages.split(",") : [], shown = null;
  const startPolling = () => poll("jobs?" +
    new URLSearchParams({query, page_size: PAGE_SIZE, page_token: tokens[tokens.length - 1] || ""}));
  let poller = startPolling();
  const search = (text) => {
    [query, tokens] = [text, []];
    history.replaceState(null, "", `#${new URLSearchParams({query})}`);
    poller.stop();
    poller = startPolling();
  };
  const compare = () => {
    go({compare: [...chosenJobs].join()});
    chosenJobs.clear();
  };
  const list = ({jobs, next_page_token: older}) => [
    table(["", "name", "result", "law", "estimates", "owner", "created", "job"], "llllllll",
      jobs.map((job) => jobRow(job, chosenJobs)), jobs.map(({id}) => id)) ||
      element("p", query ? "No job has all these words." : "There are no jobs."),
    pageLinks(query, tokens, older)];
  setTitle("Jobs");
  return {
    view() {
      // The last answer stays while the next search is under way.
      shown = poller.data || shown;
      return element("div", dropZone(), element("h1.list", "Jobs"),
        element("div.row",
          field("Search by name, law, grade, state or owner", textInput(query, search, {type: "search"})),
          button("Compare the ticked fits", compare, {disabled: chosenJobs.size < 2})),
        problem(poller.refusal && poller.refusal.message), shown && list(shown));
    },
    onremove: () => poller.stop(),
  };
}
