// The live page: shows the view that the URL names, and whether the daemon is there.

import { chosenGraph, current, href } from "./lib/address.js";
import { el, fill, find } from "./lib/dom.js";
import { pulse } from "./lib/pulse.js";
import { session } from "./lib/session.js";
import { offerTheme } from "./lib/theme.js";
import { openAccount } from "./parts/account.js";
import { withCode } from "./parts/card.js";
import { isWholeFleet, offerGraphs } from "./parts/graphs.js";
import { titleOf } from "./parts/slot.js";
import { account } from "./views/account.js";
import { oneCase } from "./views/case.js";
import { cases } from "./views/cases.js";
import { densest } from "./views/densest.js";
import { chooseGraph, findCase, fleet } from "./views/fleet.js";
import { influential } from "./views/influential.js";
import { overview } from "./views/overview.js";
import { rings } from "./views/rings.js";
import { risk } from "./views/risk.js";
import { signIn } from "./views/signin.js";
import { skyline } from "./views/skyline.js";
import { surges } from "./views/surges.js";
import { tree } from "./views/tree.js";

/**
 * @typedef {object} View
 * @property {string} name in the URL
 * @property {string} title
 * @property {string} [tab] that it lies under; a tab leads to its first view
 * @property {(signal: AbortSignal) => import("./lib/dom.js").Child[]} build
 * @property {View["build"]} [buildForFleet] where no one graph is chosen
 */

/** @type {View[]} */
const VIEWS = [
	{ name: "overview", title: "Overview", tab: "Overview", build: overview, buildForFleet: fleet },
	{ name: "cases", title: "Cases", tab: "Cases", build: cases, buildForFleet: cases },
	{ name: "case", title: "Case", tab: "Cases", build: oneCase, buildForFleet: findCase },
	{ name: "risk", title: "Risk", tab: "Risk", build: risk },
	{ name: "rings", title: "Rings", tab: "Rings", build: rings },
	{ name: "surges", title: "Surges", tab: "Surges", build: surges },
	{ name: "densest", title: "Densest", tab: "Cores", build: densest },
	{ name: "influential", title: "Influential", tab: "Cores", build: influential },
	{ name: "tree", title: "k-tree", tab: "Cores", build: tree },
	{ name: "skyline", title: "Skyline", tab: "Cores", build: skyline },
	{ name: "account", title: "Account", build: account },
];
const TABS = VIEWS.filter(({ tab }, i) => tab && tab !== VIEWS[i - 1]?.tab);
const CORES = VIEWS.filter(({ tab }) => tab === "Cores");

const links = TABS.map(({ tab }, i) => el("a", { title: `Press ${i + 1}` }, tab));
const lookup = /** @type {HTMLInputElement} */ (find("#lookup"));
let showing = new AbortController();
/** Whether the view was built since the daemon, the graph or the token last changed. */
let isFresh = false;
let showsFleet = false;

function showView() {
	showing.abort();
	showing = new AbortController();
	const isSignedOut = pulse.trouble?.code === "signed_out";
	const view = VIEWS.find(({ name }) => name === current().view) ?? VIEWS[0];
	for (const [i, link] of links.entries()) {
		link.href = href(TABS[i].name);
		link.ariaCurrent = TABS[i].tab === view.tab ? "page" : null;
	}
	document.title = `${isSignedOut ? "Sign in" : view.title} · Thicket`;
	document.body.classList.toggle("signed-out", isSignedOut);
	if (isSignedOut) return void fill(find("#view"), signIn(showing.signal));
	showsFleet = isWholeFleet();
	const build = showsFleet ? (view.buildForFleet ?? chooseGraph) : view.build;
	fill(find("#view"), CORES.includes(view) && coreLinks(view), build(showing.signal));
}

/** @param {View} shown */
function coreLinks(shown) {
	/** @param {View} view */
	const link = (view) => el("a", { href: href(view.name), "aria-current": view === shown && "page" }, view.title);
	return el("nav", { "aria-label": "Cores" }, CORES.map(link));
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
	find("#sign-out").hidden = !session.token;
	find("#sign-out").title = session.name && `Signed in as ${session.name}`;
}

function onBeat() {
	showState();
	const signsInOrOut = (pulse.trouble?.code === "signed_out") !== document.body.classList.contains("signed-out");
	// A daemon that comes back may have another store, so nothing on the page can be kept.
	if (signsInOrOut || (pulse.trouble ? !find("#view").hasChildNodes() : !isFresh || showsFleet !== isWholeFleet()))
		showView();
	isFresh = !pulse.trouble;
}

function onNavigation() {
	if (chosenGraph() === pulse.graph) {
		showView();
	} else {
		// Views go by the status, so this one waits for its own graph's.
		showing.abort();
		fill(find("#view"));
		isFresh = false;
		pulse.read();
	}
	find("#view").focus({ preventScroll: true });
	scrollTo(0, 0);
}

/** @param {KeyboardEvent} event */
function shortcut(event) {
	const isTyping = event.target instanceof Element && event.target.matches("input, select, textarea");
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
offerGraphs(/** @type {HTMLSelectElement} */ (find("#graph")));
find("#sign-out").addEventListener("click", () => {
	session.keep("");
	location.reload(); // which forgets every answer and unsent note
});
lookup.addEventListener("keydown", ({ key }) => {
	if (key === "Enter" && lookup.value) openAccount(lookup.value);
	if (key === "Escape") find("#view").focus({ preventScroll: true });
});
addEventListener("keydown", shortcut);
addEventListener("hashchange", onNavigation);
pulse.addEventListener("beat", onBeat);
pulse.start();
