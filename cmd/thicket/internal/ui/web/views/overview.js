// Is it healthy, what is happening, and who stands out. The one view that updates by itself.

import { matrix } from "../charts/matrix.js";
import { href } from "../lib/address.js";
import { ask, isRefusal, MAX_EDGES, poll } from "../lib/api.js";
import { el, fill } from "../lib/dom.js";
import { count, shape } from "../lib/format.js";
import { pulse } from "../lib/pulse.js";
import { activity } from "../parts/activity.js";
import { card, empty } from "../parts/card.js";
import { coreEvidence, ringEvidence } from "../parts/evidence.js";
import { health } from "../parts/health.js";
import { problem } from "../parts/slot.js";

/** @import { Archive } from "../parts/activity.js" */

const [MOST_SNAPSHOTS, MOST_ALERTS] = [20_000, 500];
const MATRIX_HEIGHT = 260;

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
	ringLink: ({ id }) => el("a", { href: href("rings", { id }) }, "See it now"),
};

/** @param {AbortSignal} signal */
export function overview(signal) {
	const tiles = el("div", { id: "health" });
	const showHealth = () => pulse.status && fill(tiles, health(pulse.status, pulse.rates));
	pulse.addEventListener("beat", showHealth, { signal });
	showHealth();

	const happenings = activity(archive, signal);
	follow(happenings.show, signal);
	return [
		tiles,
		happenings.timeline,
		happenings.picked,
		el("div", { class: "wide-narrow" }, spotlight(signal), happenings.alerts),
	];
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

/**
 * The best ring or, if there is none, the densest core.
 * @param {AbortSignal} signal
 */
function spotlight(signal) {
	const node = el("div", { id: "spotlight" });
	let shown = "";
	/** @param {import("../lib/api.js").Query} listing */
	const find = async (listing) => {
		const found = await ask("rings", { top: 1, ...listing }, signal).catch((error) => {
			if (!isRefusal(error, "wrong_mode")) throw error;
		});
		return found?.rings[0] ?? (await ask("densest", listing, signal));
	};
	const update = async () => {
		let block = await find({ limit: 1 });
		const likeness = JSON.stringify([block.edges, block.sources, block.targets]);
		// Nothing moves under the user's pointer or focus.
		if (likeness === shown || node.querySelector(".matrix:hover, :focus")) return;
		if (block.edges > 0 && block.edges <= MAX_EDGES) block = await find({ limit: 0, edge_list: true });
		fill(node, spotlightCard(block));
		shown = likeness;
	};
	poll(signal, update, (error) => shown || fill(node, card({ title: "Best ring" }, problem(error))));
	return node;
}

/** @param {Ring | Core} block */
function spotlightCard(block) {
	if (block.edges === 0)
		return card({ title: "Best ring" }, empty("The graph is empty", "Rings and the densest core appear here."));
	const picture = block.edge_list
		? matrix(block, block.edge_list, MATRIX_HEIGHT)
		: empty(shape(block), count(block.edges, "edge"));
	const [title, note, link, evidence] =
		"score" in block
			? ["Best ring", block.id, href("rings", { id: block.id }), ringEvidence(block)]
			: ["Densest core", "No ring stands out", href("densest"), coreEvidence(block)];
	return card(
		{ title, note, tools: [el("a", { href: link }, "See the members")] },
		el("div", { class: "aside" }, evidence, picture),
	);
}
