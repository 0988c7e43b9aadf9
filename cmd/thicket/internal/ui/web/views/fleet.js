// A fleet as a whole: the queue of all its graphs, and who holds each.

import { current, href, hrefWith } from "../lib/address.js";
import { ask } from "../lib/api.js";
import { el, fill } from "../lib/dom.js";
import { count } from "../lib/format.js";
import { pulse } from "../lib/pulse.js";
import { badge, card, empty } from "../parts/card.js";
import { caseHref } from "../parts/cases.js";
import { fleetGraphs } from "../parts/graphs.js";
import { queueCard } from "../parts/queue.js";
import { slot } from "../parts/slot.js";
import { plainTable } from "../parts/table.js";

/** @param {AbortSignal} signal */
export function fleet(signal) {
	const holdings = el("div");
	let shown = "";
	const show = () => {
		const state = pulse.status?.fleet;
		if (!state || JSON.stringify(state) === shown) return;
		shown = JSON.stringify(state);
		const note = `${count(state.graphs.length, "graph")} on ${count(state.members.length, "member")}`;
		const table = plainTable(["Graph", "Leader", "Other holders"], fleetGraphs().map(holding));
		fill(holdings, card({ id: "fleet", title: `Fleet ${state.name}`, note }, table));
	};
	pulse.addEventListener("beat", show, { signal });
	show();
	return [queueCard(signal), holdings];
}

/** @param {FleetGraph} graph */
function holding({ name, leader, holders, ready }) {
	/** @param {string} url */
	const holder = (url) => el("div", {}, url, " ", !ready?.includes(url) && badge("catching up", "warn"));
	const others = (holders ?? []).filter((url) => url !== leader);
	return [
		el("a", { href: href("overview", { graph: name }) }, `Graph ${name}`),
		leader ? holder(leader) : badge("no leader", "bad"),
		others.length > 0 ? others.map(holder) : "none",
	];
}

/** Stands in for a view that is about one graph. */
export function chooseGraph() {
	const links = fleetGraphs().map(({ name }) =>
		el("a", { class: "button", href: hrefWith({ graph: name }) }, `Graph ${name}`),
	);
	const hint = "Each graph of this fleet has its own accounts, rings and risks.";
	return [card({ title: "Choose a graph" }, empty("Which graph?", hint, el("div", { class: "chips" }, links)))];
}

/** Follows a link to a case that names no graph. @param {AbortSignal} signal */
export function findCase(signal) {
	const place = slot(signal);
	place.load(async (signal) => {
		location.replace(caseHref(await ask("case", { id: current().params.get("id") ?? "", limit: 1 }, signal)));
		return undefined;
	});
	return [place.node];
}
