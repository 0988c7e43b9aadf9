// Puts cases into words and rows.

import { chosenGraph, href } from "../lib/address.js";
import { el } from "../lib/dom.js";
import { count, minute, number } from "../lib/format.js";
import { accountName } from "./account.js";
import { badge } from "./card.js";

/** @import { Child } from "../lib/dom.js" */

/** How many IDs of each side a row needs. */
export const NAMED_IN_ROW = 2;

/** @param {{id: string, graph?: string}} which */
export function caseHref({ id, graph }) {
	return href("case", { id, graph });
}

/** @param {CaseSummary} summary */
export function awaitsVerdict({ priority }) {
	return priority > 0;
}

/** @param {Pick<CaseSummary, "kind" | "sources" | "targets">} summary @param {(id: string) => Child} name */
export function caseTitle({ kind, sources, targets }, name = accountName) {
	if (kind === "ring") return [`Ring of ${count(sources.size, "source")} and ${count(targets.size, "target")}`];
	const [target] = targets.ids; // an erased account leaves none
	return [`Surge of ${count(sources.size, "source")}`, ...(target ? [" on ", name(target)] : [])];
}

/** @param {string} verdict */
export function verdictBadge(verdict) {
	return verdict !== "none" && badge(verdict, verdict === "fraud" ? "bad" : "good");
}

/** @param {CaseSummary} summary */
export function caseBadges(summary) {
	const { open, verdict } = summary;
	return el(
		"span",
		{ class: "badges" },
		verdictBadge(verdict),
		verdict !== "none" && awaitsVerdict(summary) && badge("changed since", "warn"),
		open ? badge("going on", "warn") : badge("over", "calm"),
	);
}

/** @param {CaseSummary[]} summaries */
export function caseRows(summaries) {
	return el("div", { class: "cases" }, summaries.map(caseRow));
}

/** @param {CaseSummary} summary */
function caseRow(summary) {
	const { kind, graph, targets } = summary;
	const named = targets.ids.flatMap((id, i) => [i > 0 ? ", " : " into ", accountName(id)]);
	const isElsewhere = graph && graph !== "all" && graph !== chosenGraph();
	const tone = !awaitsVerdict(summary) ? "calm" : summary.open ? "bad" : "warn";
	return el(
		"a",
		{ class: "case", href: caseHref(summary) },
		el("span", { class: `score ${tone}` }, el("b", {}, number(summary.score)), el("small", {}, "score")),
		el(
			"span",
			{ class: "what" },
			el("b", {}, caseTitle(summary)),
			el(
				"small",
				{},
				isElsewhere && `Graph ${graph} · `,
				count(summary.edges, "edge"),
				kind === "ring" && [...named, targets.size > targets.ids.length && " and others"],
			),
		),
		caseBadges(summary),
		el("time", {}, minute(summary.opened)),
	);
}
