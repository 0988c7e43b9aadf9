// The choice among a fleet's graphs.

import { chosenGraph, current, href } from "../lib/address.js";
import { el, fill } from "../lib/dom.js";
import { visible } from "../lib/format.js";
import { pulse } from "../lib/pulse.js";

/** In the order of their numbers. */
export function fleetGraphs() {
	const graphs = pulse.status?.fleet?.graphs ?? [];
	return graphs.toSorted((a, b) => a.name.localeCompare(b.name, "en", { numeric: true }));
}

/** Whether there are several graphs, and none is chosen. */
export function isWholeFleet() {
	return fleetGraphs().length > 1 && !chosenGraph();
}

/** @param {HTMLSelectElement} select stays hidden where there is no choice */
export function offerGraphs(select) {
	let offered = "";
	pulse.addEventListener("beat", () => {
		const known = fleetGraphs().map(({ name }) => name);
		const isStray = chosenGraph() !== "" && !known.includes(chosenGraph()); // as in an old link
		const names = isStray ? [...known, chosenGraph()] : known;
		const offer = JSON.stringify([chosenGraph(), names]);
		if (offer === offered) return;
		offered = offer;
		const options = names.map((name) => el("option", { value: name }, `Graph ${visible(name)}`));
		fill(select, el("option", { value: "" }, "All graphs"), options).value = chosenGraph();
		select.hidden = names.length < 2 && !isStray;
	});
	select.addEventListener("change", () => {
		const { view, params } = current();
		// A case belongs to one graph, but an account may be in several.
		const id = (view === "account" && params.get("id")) || undefined;
		location.hash = href(view === "case" ? "cases" : view, { id, graph: select.value });
	});
}
