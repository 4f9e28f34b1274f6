// A plain client of the control API: it asks a few times a second, and never has two rounds under way.

import { refreshAccounts } from "./accounts.js";
import { on } from "./actions.js";
import { Refused, Unreachable, get } from "./api.js";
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
let session = "", wake = () => {};

async function startDay(status) {
  const { symbols } = await get("symbols");
  await loadTerms();
  showOptions($("symbol"), symbols);
  chosen.symbol = [chosen.symbol, "ZVZZT"].find((symbol) => symbols.includes(symbol)) ?? symbols[0];
  chosen.order = null;
  chosen.day += 1;
  session = status.session;
}

async function refresh() {
  const status = await get("status");
  if (status.session !== session) await startDay(status);
  showClock(status);
  if (status.failure) return; // the venue shows no more of the market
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

async function poll() {
  for (;;) {
    const acts = chosen.acts;
    try {
      if (!document.hidden) await refresh();
      badge("link", "live", "good");
    } catch (error) {
      if (!(error instanceof Refused || error instanceof Unreachable)) reportError(error);
      session = ""; // a venue that comes back numbers its tape and its logs afresh
      badge("link", $("login").hidden ? "reconnecting" : "needs the token", "bad");
    }
    if (acts === chosen.acts) await new Promise((resolve) => setTimeout((wake = resolve), POLL_MS));
  }
}

on("login", "submit", (form) => sessionStorage.setItem("token", form.elements.token.value));
addEventListener("acted", () => wake());
poll();
