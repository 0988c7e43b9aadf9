// What an analyst weighs of one account: its risk, the verdict on it, its cases and its edges.

import { ask, unless } from "../lib/api.js";
import { el } from "../lib/dom.js";
import { duration, moment, number } from "../lib/format.js";
import { accountLink } from "./account.js";
import { badge, card, empty, figure, figures, meter } from "./card.js";
import { caseHref, caseRows, NAMED_IN_ROW, verdictBadge } from "./cases.js";
import { loadPages } from "./pages.js";
import { reasonList } from "./reasons.js";
import { riskText, riskTone, trust } from "./risk.js";
import { riskCells } from "./riskiest.js";
import { choiceField, settings } from "./settings.js";
import { slot } from "./slot.js";
import { plainTable } from "./table.js";
import { signature, verdictForm } from "./verdict.js";

const [EDGES_A_PAGE, CASES_A_PAGE] = [15, 5];

/** @param {string} vertex @param {AbortSignal} signal */
export async function askLabel(vertex, signal) {
	const answer = await unless(ask("labels", { vertex }, signal), "wrong_mode");
	return answer?.labels.find(({ verdict }) => verdict !== "none");
}

/** The risk's card and the verdict's, which changes it. @param {string} vertex @param {AbortSignal} signal */
export function riskAndVerdict(vertex, signal) {
	const place = slot(signal);
	const verdict = verdictForm({ vertex }, () => load());
	const load = () =>
		place.load(async (signal) => {
			const label = await askLabel(vertex, signal);
			if (label) {
				const through = label.case && el("a", { href: caseHref({ id: label.case }) }, " through its case");
				verdict.show(true, el("p", {}, verdictBadge(label.verdict ?? "none"), through), signature(label));
			} else {
				verdict.show(false, el("p", { class: "note" }, "A verdict labels this account alone. Risks learn from it."));
			}
			return riskPanel(await ask("risk", { vertex }, signal));
		});
	load();
	return { risk: card({ id: "risk", title: "Risk" }, place.node), verdict: verdict.node };
}

/** @param {Risk} answer */
function riskPanel(answer) {
	const [account] = answer.accounts;
	if (!account) return el("p", { class: "note" }, "Only an account with a live edge has a risk.");
	const { risk, reasons, signals, provisional } = account;
	const why = reasons.map((reason) => `${reason[0].toUpperCase()}${reason.slice(1)}.`);
	return [
		el(
			"div",
			{ class: "risk-line" },
			el(
				"div",
				{ class: `dial ${riskTone(risk)}` },
				el("b", {}, riskText(risk)),
				meter(risk),
				provisional && badge("estimate", "calm"),
			),
			reasonList(why.length > 0 ? why : ["Nothing about it stands out."]),
		),
		figures(
			"evidence signals",
			figure("Active for", duration(signals.life)),
			figure("In bursts", number(signals.burst)),
			figure("Among new", number(signals.fresh)),
			figure("Quiet web", number(signals.group)),
			figure("In a ring", number(signals.ring)),
			figure("In a surge", number(signals.surge)),
			figure("Near fraud", number(signals.nearness)),
		),
		el("p", { class: "note" }, `${trust(answer)}.`),
	];
}

/** @param {string} vertex @param {AbortSignal} signal */
export function casesCard(vertex, signal) {
	const place = slot(signal);
	loadPages(place, async (after, signal) => {
		const page = await ask("cases", { vertex, count: CASES_A_PAGE, after, limit: NAMED_IN_ROW }, signal);
		const { length } = page.cases;
		return {
			...page,
			length,
			body: length > 0 ? caseRows(page.cases) : el("p", { class: "note" }, "It is in no case."),
		};
	});
	return card({ id: "cases", title: "Cases" }, place.node);
}

/** @param {string} vertex @param {AbortSignal} signal */
export function edgesCard(vertex, signal) {
	const place = slot(signal);
	const way = choiceField("direction", "Direction", [
		["", "both"],
		["out", "out"],
		["in", "in"],
	]);
	const form = settings([way], ({ direction }) =>
		loadPages(place, async (after, signal) => {
			const page = await ask("edges", { vertex, direction, count: EDGES_A_PAGE, after }, signal);
			const { length } = page.edge_list;
			const body =
				length > 0 ? edgeTable(vertex, page.edge_list, signal) : empty("No edges", "None is live in that direction.");
			return { ...page, length, body };
		}),
	);
	return card({ id: "edges", title: "Live edges", note: "Newest first", tools: [form] }, place.node);
}

/** @param {string} vertex @param {Edge[]} edges @param {AbortSignal} signal */
function edgeTable(vertex, edges, signal) {
	const riskOf = riskCells(signal);
	const rows = edges.map(({ src, dst, time, given_weight: weight }) => {
		const [way, other] = src === vertex ? ["to", dst] : ["from", src];
		const account = [el("span", { class: `way ${way}` }, way), accountLink(other)];
		return [account, riskOf(other), String(weight), moment(time)];
	});
	return plainTable(["Account", "Its risk", "Weight", "Time, UTC"], rows);
}
