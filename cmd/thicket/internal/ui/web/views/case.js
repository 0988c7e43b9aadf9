// One case: why it stands out, its picture and members, its timeline, and the verdict.

import { arrivals } from "../charts/arrivals.js";
import { matrix } from "../charts/matrix.js";
import { current, href } from "../lib/address.js";
import { ask } from "../lib/api.js";
import { el, fill } from "../lib/dom.js";
import { count, minute, moment, number, visible } from "../lib/format.js";
import { accountLink } from "../parts/account.js";
import { alertKind } from "../parts/alerts.js";
import { badge, card, empty } from "../parts/card.js";
import { caseBadges, caseHref, caseTitle, verdictBadge } from "../parts/cases.js";
import { findingEvidence } from "../parts/evidence.js";
import { caseMembers } from "../parts/members.js";
import { askQueue } from "../parts/queue.js";
import { reasons } from "../parts/reasons.js";
import { riskCells } from "../parts/riskiest.js";
import { slot } from "../parts/slot.js";
import { signature, verdictForm } from "../parts/verdict.js";

const [MATRIX_HEIGHT, RING_BARS_HEIGHT, SURGE_BARS_HEIGHT] = [380, 130, 240];

/** @param {AbortSignal} signal */
export function oneCase(signal) {
	const id = current().params.get("id");
	if (!id) return [card({ title: "Case" }, empty("No case is named", "The Cases view lists them."))];
	document.title = `${visible(id)} · Thicket`;
	const [place, next] = [slot(signal), slot(signal)];
	const [summary, timeline, body] = [el("div"), el("div"), el("div", { class: "stack" })];
	const verdict = verdictForm({ case: id }, () => load());
	const refresh = el("button", { type: "button", click: () => load() }, "Refresh");
	// The form is never rebuilt, so a note that is being typed outlasts a refresh.
	const page = el("div", { class: "dossier" }, summary, el("aside", { class: "stack" }, verdict.node, timeline), body);

	const load = () =>
		place.load(async (signal) => {
			const found = await ask("case", { id, limit: 0, edge_list: true }, signal);
			fill(summary, summaryCard(found, [next.node, refresh]));
			fill(timeline, timelineCard(found));
			fill(body, pictureCard(found), card({ id: "members", title: "Members" }, caseMembers(found, riskCells(signal))));
			verdict.show(found.verdict !== "none", ...verdictText(found));
			next.load((signal) => nextLink(found, signal));
			return page;
		});
	load();
	return [place.node];
}

/** @param {Case} found @param {Node[]} tools */
function summaryCard(found, tools) {
	const { id, opened, closed, cut } = found;
	const dates = `opened ${minute(opened)}${closed ? `, closed ${minute(closed)}` : ""} UTC`;
	return card(
		{ id: "case", title: el("span", {}, caseTitle(found, accountLink)), tools },
		el("p", { class: "byline" }, caseBadges(found), el("code", {}, id), dates),
		reasons(found),
		findingEvidence(found),
		el("p", { class: "note" }, "The evidence is as it was at the peak of its score."),
		cut && el("p", { class: "remark" }, `It outgrew what a case keeps, so these are cut short: ${cut.join(", ")}.`),
	);
}

/** The case after this one in the queue, or the first if this one has left it. @param {Case} found @param {AbortSignal} signal */
async function nextLink(found, signal) {
	const { cases } = await askQueue({ count: 25, limit: 1 }, signal);
	const next = cases[cases.findIndex(({ id }) => id === found.id) + 1];
	return el(
		"a",
		{ class: "button", href: next ? caseHref(next) : href("cases") },
		next ? "Next case →" : "To the queue",
	);
}

/** @param {Case} found */
function pictureCard(found) {
	const edges = found.edge_list ?? [];
	const isRing = found.kind === "ring";
	const grid = isRing && edges.length > 0 && matrix({ ...found, members: found.ring?.members }, edges, MATRIX_HEIGHT);
	const bars = arrivals(edges, isRing ? RING_BARS_HEIGHT : SURGE_BARS_HEIGHT);
	const heading = {
		id: "picture",
		title: "Edges",
		note: `All ${number(edges.length)} that it ever had, expired ones too`,
	};
	return (grid || bars) && card(heading, el("div", { class: "stack" }, grid, bars));
}

/** @param {Case} found */
function verdictText({ verdict, timeline, labelled, sources, targets }) {
	const everyone = new Set([...sources.ids, ...targets.ids]).size;
	const whom = `${number(labelled.size)} of its ${count(everyone, "member")}`;
	const given = timeline.findLast(({ kind }) => kind === "verdict");
	if (verdict !== "none") return [verdictBadge(verdict), given && signature(given)];
	return [
		el("p", { class: "note" }, `A verdict labels ${whom}: those whose edges lie mostly in it. Risks learn from it.`),
	];
}

/** @param {Case} found */
function timelineCard({ timeline }) {
	return card(
		{ id: "events", title: "Timeline", note: "Newest first, on the graph's clock" },
		el("ol", { class: "events" }, timeline.toReversed().map(eventRow)),
	);
}

/** @param {CaseEvent} event */
function eventRow(event) {
	const [title, tone] = event.kind === "verdict" ? verdictKind(event.verdict) : alertKind(event.kind);
	// An alert's text begins with its verb, which the title has.
	const detail = event.verdict ? signature(event) : el("p", {}, event.text.replace(/^(opened|grew|closed):? ?/, ""));
	return el(
		"li",
		{ class: tone },
		el("b", {}, title, " ", event.silent && badge("silent", "calm")),
		el("time", {}, moment(event.time)),
		detail,
	);
}

/** @param {string | undefined} verdict none of its own, if it has an earlier case's */
function verdictKind(verdict) {
	if (verdict === "none") return ["Verdict taken back", "calm"];
	return [verdict ? `Called ${verdict}` : "Verdict carried over", verdict === "fraud" ? "bad" : "good"];
}
