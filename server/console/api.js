// Calls of the control API, and when to make them.

import { $ } from "./dom.js";

const OPENING = "Afterbell-Opening";
const LONGEST_PRESS_MS = 2000;
const REST_FACTOR = 10; // a costly question takes no more than about a tenth of the venue's time
const LONGEST_REST_MS = 5000;
let released = Promise.resolve(), release = () => {};

export class Refused extends Error {}
export class Unreachable extends Error {}
export class Outdated extends Error {}

// `opening` is the venue's name for the day that the page shows. The venue refuses a call for any other.
export const link = { opening: "", heardAt: performance.now() };

function giveUp() {
  throw new Unreachable("The venue does not answer");
}

export async function call(method, path, body) {
  const token = sessionStorage.getItem("token"), opening = link.opening;
  const headers = { ...(token && { Authorization: `Bearer ${token}` }), ...(opening && { [OPENING]: opening }) };
  const response = await fetch(`v1/${path}`, { method, headers, body: body && JSON.stringify(body) }).catch(giveUp);
  $("login").hidden = response.status !== 401;
  const answer = await response.json().catch(giveUp);
  link.heardAt = performance.now();
  link.opening ||= response.headers.get(OPENING) ?? "";
  if (response.status === 412) throw new Outdated(answer.error);
  if (!response.ok) throw new Refused(answer.error);
  return answer;
}

// A row that moved between a press and its release would lose the click, so answers wait for the release.
export async function get(path) {
  const answer = await call("GET", path);
  await released;
  return answer;
}

addEventListener("pointerdown", () => {
  release();
  released = new Promise((resolve) => setTimeout((release = resolve), LONGEST_PRESS_MS));
});
for (const event of ["pointerup", "pointercancel"]) addEventListener(event, () => setTimeout(release));

// For a question that can be slow. It is asked at once about a new `subject`; about the same one, only when
// there is `news`, and after a rest that grows with the time that the last answer took.
export function sparingly() {
  let last = {};
  return async (subject, news, ask) => {
    const now = { subject: JSON.stringify(subject), news: JSON.stringify(news) }, started = performance.now();
    if (now.subject === last.subject && (now.news === last.news || started < last.restsUntil)) return;
    await ask();
    last = { ...now, restsUntil: started + Math.min(REST_FACTOR * (performance.now() - started), LONGEST_REST_MS) };
  };
}
