// The daemon's page. The address holds "#ID" for a job, "#files=ID" for its raw files, "#compare=ID,ID",
// "#follow=NAME", or the "query" and "pages" of the list. `matident serve` opens it with "#token=TOKEN".
/* global m, element, localTime, setTitle, session, poll, logIn, logOut, needsLogin */
/* global button, form, field, textInput, problem, link, takeDrops, isUploading, isFollowing, followBar */
/* global ListScreen, JobScreen, SetupScreen, CompareScreen, FollowScreen */
"use strict";

// The screen of the address, and a key that makes it a new one at each visit.
let route = {key: 0};

function screenOf(target) {
  const keys = new URLSearchParams(target);
  if (target && !target.includes("=")) return [JobScreen, {id: target}];
  if (keys.has("files")) return [SetupScreen, {id: keys.get("files")}];
  if (keys.has("compare")) return [CompareScreen, {ids: keys.get("compare").split(",")}];
  if (keys.has("follow")) return [FollowScreen, {}];
  return [ListScreen, {query: keys.get("query"), pages: keys.get("pages")}];
}

// It must not stay in the history, or be passed on with a link.
function takeToken() {
  const token = new URLSearchParams(location.hash.slice(1)).get("token");
  if (token === null) return;
  logIn(token);
  history.replaceState(null, "", location.pathname);
}

function navigate() {
  takeToken();
  const [screen, attributes] = screenOf(location.hash.slice(1));
  route = {screen, attributes, key: route.key + 1};
  m.redraw();
}

function LoginScreen() {
  let token = "";
  const attributes = {type: "password", autocomplete: "off", required: true, pattern: " *[!-~]+ *",
    oncreate: ({dom}) => dom.focus()};
  setTitle("Log in");
  return {
    view: () => element("div", element("h1", "Log in"),
      element("p", "Paste the token from your profile. Only this tab keeps it."),
      form(() => logIn(token.trim()), element("div.row",
        field("Token", textInput(token, (text) => token = text, attributes)),
        element("button.primary", "Log in"))),
      problem(session.refusal)),
  };
}

// A new screen is read from its top, also by keyboard.
function startAtTop({dom}) {
  window.scrollTo(0, 0);
  dom.focus({preventScroll: true});
}

function currentScreen() {
  if (session.hasLogins === undefined) return element("main", {key: "none"});
  if (needsLogin()) return element("main", {key: "login"}, m(LoginScreen));
  return element("main", {key: route.key, tabIndex: -1, oncreate: startAtTop},
    m(route.screen, {...route.attributes}));
}

const Page = {
  view: () => element("div",
    element("nav", element("b", "matident"), link("", "New fit and all jobs"), element("span.grow"),
      session.token && button("Log out", () => logOut())),
    !needsLogin() && followBar(), element("div", [currentScreen()]),
    element("div#notice", {role: "status"}, session.staleSince &&
      `The daemon has not answered since ${localTime(session.staleSince)}. What you see may be old.`)),
};

history.scrollRestoration = "manual";
window.addEventListener("hashchange", navigate);
window.addEventListener("beforeunload", (event) => {
  if (isUploading() || isFollowing()) event.preventDefault();
});
takeDrops(() => !needsLogin());
navigate();
poll("login", ({required}) => {
  session.hasLogins = required;
  return true;
});
m.mount(document.getElementById("page"), Page);
