// A surge in full: its evidence, when its sources came, and who they are.

import { arrivals } from "../charts/arrivals.js";
import { el } from "../lib/dom.js";
import { count, number } from "../lib/format.js";
import { accountLink, accountName } from "./account.js";
import { badge, empty } from "./card.js";
import { surgeEvidence } from "./evidence.js";
import { surgeMembers } from "./members.js";

const CHART_HEIGHT = 300;

/** @param {Surge} surge @param {import("../lib/dom.js").Child} [drawButton] fetches its edges, if it came without them */
export function surgePanel(surge, drawButton) {
	const picture = surge.edge_list
		? (arrivals(surge.edge_list, CHART_HEIGHT) ?? empty("Nothing to draw", "Its live edges span no time."))
		: empty("Not drawn", `It has ${count(surge.sources.size, "source")}.`, drawButton);
	return [surgeEvidence(surge), el("div", { class: "split" }, picture, surgeMembers(surge))];
}

/** @param {Surge} surge @param {number} index */
export function surgeRow(surge, index) {
	const kind = surge.in_ring ? "of a ring" : surge.kind === "burst" ? "ordinary" : surge.kind;
	return [
		el("span", { class: "rank" }, String(index + 1)),
		el(
			"span",
			{ class: "what" },
			el("b", {}, accountName(surge.target)),
			el("small", {}, `${number(surge.sources.size)} ${kind} · score ${number(surge.score)}`),
		),
	];
}

/** @param {Surge} surge */
export function surgeHeading({ id, target, kind, in_ring: inRing }) {
	return el(
		"h3",
		{},
		"Surge on ",
		accountLink(target),
		" ",
		el("small", {}, id),
		" ",
		kind === "burst" && badge("a burst of ordinary accounts: no alert", "calm"),
		inRing && badge("part of a ring, whose alert covers it", "calm"),
	);
}
