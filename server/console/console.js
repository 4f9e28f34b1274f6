// A plain client of the control API: it asks a few times a second, and never has two rounds under way.

import { refreshAccounts } from "./accounts.js";
import { on } from "./actions.js";
import { Outdated, Refused, Unreachable, get, link } from "./api.js";
import { chosen, symbolPath } from "./chosen.js";
import { showClock } from "./clock.js";
import { showClose } from "./close.js";
import { $, badge, showOptions } from "./dom.js";
import { refreshFaults } from "./faults.js";
import "./keys.js";
import { ladderDepth, showLadder } from "./ladder.js";
import { refreshLog } from "./log.js";
import { showMarket } from "./market.js";
import { refreshOrders } from "./orders.js";
import { refreshTape } from "./tape.js";
import { loadTerms } from "./ticket.js";
import { refreshWhy } from "./why.js";

const POLL_MS = 400;
const SILENT_MS = 3000; // without an answer, after which the page is no longer live
let isShown = false, wake = () => {};

// Nothing of the old day is left to be clicked once calls go to the new one.
function forgetDay() {
  chosen.order = null;
  chosen.day += 1;
  for (const list of [$("tape").tBodies[0], $("orders"), $("positions")]) list.replaceChildren();
  $("why").hidden = true;
  link.opening = "";
}

async function startDay() {
  forgetDay();
  const { symbols } = await get("symbols");
  await loadTerms();
  showOptions($("symbol"), symbols);
  chosen.symbol = [chosen.symbol, "ZVZZT"].find((symbol) => symbols.includes(symbol)) ?? symbols[0];
  isShown = true;
}

// Returns why the venue has stopped, if it has.
async function refresh() {
  if (!isShown) await startDay();
  const status = await get("status");
  showClock(status);
  if (status.failure) return status.failure; // the venue shows no more of the market
  await refreshAccounts(status);
  const { symbol, account } = chosen;
  const view = await get(`${symbolPath()}?depth=${ladderDepth()}&account=${encodeURIComponent(account)}`);
  if (symbol !== chosen.symbol || account !== chosen.account) return; // the next round follows at once
  showMarket(view);
  showLadder(view);
  showClose(view.etc, view.official_close);
  await refreshTape();
  await refreshLog(status);
  await refreshOrders(status, view);
  await refreshWhy(status, view);
  await refreshFaults(status);
}

async function round() {
  try {
    const failure = await refresh();
    badge("link", failure ? "stopped" : "live", failure ? "bad" : "good");
  } catch (error) {
    badge("link", $("login").hidden ? "reconnecting" : "needs the token", "bad");
    if (error instanceof Outdated) {
      isShown = false;
      chosen.acts += 1;
    } else if (!(error instanceof Refused || error instanceof Unreachable)) {
      reportError(error);
    }
  }
}

async function poll() {
  for (;;) {
    const acts = chosen.acts;
    if (document.hidden) {
      badge("link", "paused");
    } else {
      link.heardAt = performance.now();
      const watch = setInterval(() => performance.now() - link.heardAt > SILENT_MS && badge("link", "not answering", "bad"), POLL_MS);
      await round();
      clearInterval(watch);
    }
    if (acts === chosen.acts) await new Promise((resolve) => setTimeout((wake = resolve), POLL_MS));
  }
}

on("login", "submit", (form) => sessionStorage.setItem("token", form.elements.token.value));
addEventListener("acted", () => wake());
document.addEventListener("visibilitychange", () => wake());
poll();
