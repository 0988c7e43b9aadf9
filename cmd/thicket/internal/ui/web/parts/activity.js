// What has happened: the timeline, the list of alerts, and the snapshot or alert that is picked from them.

import { Timeline } from "../charts/timeline.js";
import { el, fill } from "../lib/dom.js";
import { count, moment, number } from "../lib/format.js";
import { accountLink } from "./account.js";
import { alertPanel, alertRow, alertText, findingOf } from "./alerts.js";
import { card, empty } from "./card.js";
import { coreEvidence } from "./evidence.js";
import { blockMembers } from "./members.js";
import { slot } from "./slot.js";

/** @import { Child } from "../lib/dom.js" */

const NAMED = 12; // of the accounts that joined or left

/**
 * @typedef {object} Archive gives the members of what the timeline has only a summary of
 * @property {(time: string, signal: AbortSignal) => Promise<Core | undefined>} snapshotAt
 * @property {(alert: Alert, signal: AbortSignal) => Promise<Alert>} whole
 * @property {(id: string) => Child} [caseLink]
 */

/** @param {Archive} archive @param {AbortSignal} signal */
export function activity(archive, signal) {
	const picked = slot(signal);
	const timeline = new Timeline((snapshot) => openSnapshot(snapshot.time), openAlert);
	const chart = el("div");
	const alertList = el("div", { class: "rows" });
	/** @type {Map<string, HTMLElement>} kept between updates, so that the focus stays */
	const alertRows = new Map();

	/** @param {string} time @param {string} title @param {Child[]} tools @param {...Child} body */
	function pickedCard(time, title, tools, ...body) {
		const close = () => {
			timeline.mark(undefined);
			fill(picked.node);
			timeline.node.focus();
		};
		timeline.mark(time);
		const button = el("button", { type: "button", click: close }, "Close");
		const node = card({ id: "picked", title, note: `${moment(time)} UTC`, tools: [...tools, button] }, body);
		setTimeout(() => node.firstElementChild?.scrollIntoView({ block: "nearest" }));
		return node;
	}

	/** @param {string} time */
	function openSnapshot(time) {
		picked.load(async (signal) => {
			const core = await archive.snapshotAt(time, signal);
			if (!core?.edges) return pickedCard(time, "Snapshot", [], empty("No core", "None is on record for that time."));
			return pickedCard(
				time,
				"Snapshot of the densest core",
				[],
				el("div", { class: "aside" }, coreEvidence(core), blockMembers(core, "snapshot")),
			);
		});
	}

	/** @param {Alert} summary */
	function openAlert(summary) {
		const id = findingOf(summary)?.id;
		if (!id) return openSnapshot(summary.time);
		picked.load(async (signal) => {
			const alert = await archive.whole(summary, signal);
			const title = `${alertText(alert).title}: ${id}`;
			return pickedCard(
				alert.time,
				title,
				[archive.caseLink?.(id)],
				change("Joined", alert.joined),
				change("Left", alert.left),
				alertPanel(alert),
			);
		});
	}

	/** @param {Alert[]} alerts oldest first */
	function list(alerts) {
		if (alerts.length === 0)
			fill(alertList, empty("No alerts", "A ring or a surge that opens, grows or closes raises one."));
		else if (alertRows.size === 0) fill(alertList);
		for (const alert of alerts.filter(({ id }) => !alertRows.has(id))) {
			const row = alertRow(alert, () => openAlert(alert));
			alertRows.set(alert.id, row);
			alertList.prepend(row);
		}
		const kept = new Set(alerts.map(({ id }) => id));
		for (const [id, row] of alertRows) if (!kept.has(id) && alertRows.delete(id)) row.remove();
	}

	const note = "Click a moment for its snapshot, or drag to zoom";
	return {
		timeline: card({ id: "timeline", title: "Density of the densest core", note, tools: [timeline.showAll] }, chart),
		picked: picked.node,
		alerts: card({ id: "alerts", title: "Alerts", note: "Newest first, in UTC" }, alertList),
		/** @param {Snapshot[]} snapshots @param {Alert[]} alerts @param {string | null} clock @param {Child} otherwise */
		show(snapshots, alerts, clock, otherwise) {
			list(alerts);
			if (snapshots.length === 0) return void fill(chart, otherwise);
			if (!chart.contains(timeline.node)) fill(chart, timeline.node);
			timeline.show(snapshots, alerts, clock);
		},
	};
}

/** @param {string} verb @param {IDSet | undefined} who */
function change(verb, who) {
	if (!who?.size) return undefined;
	const named = who.ids.slice(0, NAMED).map(accountLink);
	const rest = who.size > named.length && `and ${number(who.size - named.length)} more`;
	return el("p", { class: "change" }, el("b", {}, `${verb}: ${count(who.size, "account")}`), named, rest);
}
