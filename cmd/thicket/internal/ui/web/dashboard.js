// The live page: shows the view that the URL names, and whether the daemon is there.

import { current, href } from "./lib/address.js";
import { el, fill, find } from "./lib/dom.js";
import { pulse } from "./lib/pulse.js";
import { offerTheme } from "./lib/theme.js";
import { openAccount } from "./parts/account.js";
import { withCode } from "./parts/card.js";
import { titleOf } from "./parts/slot.js";
import { account } from "./views/account.js";
import { densest } from "./views/densest.js";
import { influential } from "./views/influential.js";
import { overview } from "./views/overview.js";
import { rings } from "./views/rings.js";
import { skyline } from "./views/skyline.js";
import { tree } from "./views/tree.js";

const TABS = [
	{ name: "overview", title: "Overview", build: overview },
	{ name: "rings", title: "Rings", build: rings },
	{ name: "densest", title: "Densest", build: densest },
	{ name: "influential", title: "Influential", build: influential },
	{ name: "tree", title: "k-tree", build: tree },
	{ name: "skyline", title: "Skyline", build: skyline },
];
const VIEWS = [...TABS, { name: "account", title: "Account", build: account }];

const links = TABS.map(({ name, title }, i) => el("a", { href: href(name), title: `Press ${i + 1}` }, title));
const lookup = /** @type {HTMLInputElement} */ (find("#lookup"));
let showing = new AbortController();
let wasConnected = false;

function showView() {
	const view = VIEWS.find(({ name }) => name === current().view) ?? TABS[0];
	showing.abort();
	showing = new AbortController();
	for (const [i, link] of links.entries()) link.ariaCurrent = TABS[i] === view ? "page" : null;
	document.title = `${view.title} · Thicket`;
	fill(find("#view"), view.build(showing.signal));
}

function showState() {
	const { status, trouble } = pulse;
	const [state, banner] = [find("#state"), find("#banner")];
	const isDown = trouble !== undefined && trouble.code !== "unready";
	const title = trouble ? titleOf(trouble) : "The daemon is not taking updates";
	const reason = trouble?.message ?? (status?.ready ? "" : status?.problem || "It gives no reason.");
	const word = isDown ? "Disconnected" : reason ? "Not ready" : "Live";
	// A screen reader speaks these at each change, so they change only with the news.
	if (state.textContent !== word) fill(state, word).className = `state ${isDown ? "bad" : reason ? "warn" : "good"}`;
	if (banner.dataset.reason !== reason) fill(banner, el("b", {}, title), " ", withCode(reason)).dataset.reason = reason;
	banner.hidden = !reason;
	document.body.classList.toggle("stale", trouble !== undefined && status !== undefined);

	// A daemon that comes back may have another store, so nothing on the page can be kept.
	if (trouble ? !find("#view").hasChildNodes() : !wasConnected) showView();
	wasConnected = !trouble;
}

/** @param {KeyboardEvent} event */
function shortcut(event) {
	const isTyping = event.target instanceof HTMLInputElement || event.target instanceof HTMLSelectElement;
	if (isTyping || event.ctrlKey || event.metaKey || event.altKey) return;
	if (event.key === "/") {
		event.preventDefault();
		lookup.focus();
		lookup.select();
	}
	links[Number(event.key) - 1]?.click();
}

fill(find("nav"), links);
offerTheme(find("#theme"));
lookup.addEventListener("keydown", ({ key }) => {
	if (key === "Enter" && lookup.value) openAccount(lookup.value);
	if (key === "Escape") find("#view").focus({ preventScroll: true });
});
addEventListener("keydown", shortcut);
addEventListener("hashchange", () => {
	showView();
	find("#view").focus({ preventScroll: true });
	scrollTo(0, 0);
});
pulse.addEventListener("beat", showState);
pulse.start();
