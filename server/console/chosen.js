// What the page is looking at. Each panel compares this with what it last showed.

export const DESK = "_DESK"; // the ticket's own account

export const chosen = {
  day: 0, // counts fresh days and restarts, after which the venue numbers everything afresh
  acts: 0, // counts what the user has done, whose effects should show at once
  symbol: "",
  account: DESK,
  isAccountPicked: false, // until then, the page shows the first client that logs in
  order: null, // the id whose `why` is shown
};

export const symbolPath = () => `symbols/${encodeURIComponent(chosen.symbol)}`;
export const accountPath = () => `accounts/${encodeURIComponent(chosen.account)}`;

export function pickAccount(name) {
  const isOther = name !== chosen.account;
  Object.assign(chosen, { account: name, isAccountPicked: true, order: isOther ? null : chosen.order });
  if (isOther) dispatchEvent(new Event("account"));
}
