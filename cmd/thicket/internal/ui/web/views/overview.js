// What needs a look, whether the daemon is healthy, and what has happened. It updates by itself.

import { arrivals } from "../charts/arrivals.js";
import { matrix } from "../charts/matrix.js";
import { href } from "../lib/address.js";
import { ask, isRefusal, poll } from "../lib/api.js";
import { el, fill } from "../lib/dom.js";
import { pulse } from "../lib/pulse.js";
import { activity } from "../parts/activity.js";
import { card, empty } from "../parts/card.js";
import { caseHref, caseTitle } from "../parts/cases.js";
import { findingEvidence } from "../parts/evidence.js";
import { health } from "../parts/health.js";
import { queueCard } from "../parts/queue.js";
import { riskRows } from "../parts/risk.js";
import { askUnlabelled } from "../parts/riskiest.js";
import { problem } from "../parts/slot.js";

/** @import { Archive } from "../parts/activity.js" */

const [MOST_SNAPSHOTS, MOST_ALERTS, RISKIEST] = [20_000, 500, 6];
const [MATRIX_HEIGHT, BARS_HEIGHT] = [240, 320];

/** @type {Archive} */
const archive = {
	snapshotAt: (at, signal) => ask("densest", { at, limit: 0 }, signal),
	async whole(alert, signal) {
		const { alerts } = await ask(
			"alerts",
			{ from: alert.time, until: alert.time, count: MOST_ALERTS, limit: 0 },
			signal,
		);
		return alerts.find(({ id }) => id === alert.id) ?? alert;
	},
	caseLink: (id) => el("a", { href: caseHref({ id }) }, "Open its case"),
};

/** @param {AbortSignal} signal */
export function overview(signal) {
	const tiles = el("div", { id: "health" });
	const showHealth = () => pulse.status && fill(tiles, health(pulse.status, pulse.rates));
	pulse.addEventListener("beat", showHealth, { signal });
	showHealth();

	const happenings = activity(archive, signal);
	follow(happenings.show, signal);
	const first = spotlight(signal);
	return [
		el(
			"div",
			{ class: "wide-narrow" },
			el("div", { class: "column" }, queueCard(signal, first.show), first.node),
			el("div", { class: "column" }, riskiest(signal), happenings.alerts),
		),
		tiles,
		happenings.picked,
		happenings.timeline,
	];
}

/**
 * The picture of the queue's first case.
 * @param {AbortSignal} signal
 */
function spotlight(signal) {
	const node = el("div", { id: "spotlight" });
	/** @type {CaseSummary | undefined} */
	let wanted;
	let [shown, isDrawing] = ["", false];
	const update = async () => {
		const likeness = wanted ? `${wanted.id} ${wanted.edges} ${wanted.score}` : "";
		// Nothing moves under the user's pointer or focus.
		if (likeness === shown || isDrawing || node.querySelector(".chart:hover, :focus")) return;
		isDrawing = true;
		try {
			fill(node, wanted && spotlightCard(await ask("case", { id: wanted.id, limit: 0, edge_list: true }, signal)));
			shown = likeness;
		} finally {
			isDrawing = false;
		}
	};
	poll(signal, update, () => fill(node));
	return {
		node,
		/** @param {CaseSummary | undefined} first */
		show(first) {
			wanted = first;
			if (!shown) update().catch(() => fill(node)); // the next poll tries again
		},
	};
}

/** @param {Case} found */
function spotlightCard(found) {
	const edges = found.edge_list ?? [];
	const picture =
		found.kind === "ring" && edges.length > 0
			? matrix({ ...found, members: found.ring?.members }, edges, MATRIX_HEIGHT)
			: arrivals(edges, BARS_HEIGHT);
	const tools = [el("a", { class: "button solid good", href: caseHref(found) }, "Review it")];
	return card(
		{ title: "First in line", note: el("span", {}, caseTitle(found)), tools },
		el("div", { class: "aside" }, findingEvidence(found), picture),
	);
}

/** @param {AbortSignal} signal */
function riskiest(signal) {
	const body = el("div");
	let shown = "";
	const update = async () => {
		const { accounts } = await askUnlabelled(RISKIEST, signal);
		if (JSON.stringify(accounts) === shown || body.querySelector("a:hover, :focus")) return;
		shown = JSON.stringify(accounts);
		fill(body, accounts.length > 0 ? riskRows(accounts) : empty("No accounts", "Each with a live edge has a risk."));
	};
	// This one reads every account.
	poll(signal, update, (error) => shown || fill(body, problem(error)), [3000, 60_000]);
	const tools = [el("a", { href: href("risk") }, "More")];
	return card({ id: "riskiest", title: "Riskiest accounts", note: "Not yet labelled", tools }, body);
}

/**
 * Asks only for what is new since the last time.
 * @param {ReturnType<typeof activity>["show"]} show @param {AbortSignal} signal
 */
function follow(show, signal) {
	/** @type {Snapshot[]} */
	let snapshots = [];
	/** @type {Alert[]} */
	let alerts = [];
	let otherwise = empty(
		"No history yet",
		"The densest core is recorded as it changes. Feed the daemon with `thicket send FILE`.",
	);
	const update = async () => {
		const [history, raised] = await Promise.all([
			ask("history", { from: snapshots.at(-1)?.time, count: MOST_SNAPSHOTS, limit: 1 }, signal).catch((error) => {
				if (!isRefusal(error, "wrong_mode")) throw error;
				otherwise = problem(error);
			}),
			ask("alerts", { from: alerts.at(-1)?.time, count: MOST_ALERTS, limit: 1 }, signal),
		]);
		const [last, known] = [snapshots.at(-1)?.time, new Set(alerts.map(({ id }) => id))];
		snapshots = snapshots.concat(history?.snapshots.filter(({ time }) => time !== last) ?? []).slice(-MOST_SNAPSHOTS);
		alerts = alerts.concat(raised.alerts.filter(({ id }) => !known.has(id))).slice(-MOST_ALERTS);
		show(snapshots, alerts, raised.time, otherwise);
	};
	poll(signal, update, (error) => show(snapshots, alerts, null, problem(error)));
}
