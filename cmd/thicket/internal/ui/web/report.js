// A replay's page, drawn from the findings that are written into it.

import { el, fill, find } from "./lib/dom.js";
import { asOf, minute, moment, number } from "./lib/format.js";
import { offerTheme } from "./lib/theme.js";
import { activity } from "./parts/activity.js";
import { alertPanel, findingOf } from "./parts/alerts.js";
import { blockPanel, ringHeading, ringRow } from "./parts/block.js";
import { card, chooser, empty, figure, figures } from "./parts/card.js";
import { caseTitle } from "./parts/cases.js";
import { clock, graphSize } from "./parts/health.js";
import { reasons } from "./parts/reasons.js";
import { riskTable, trust } from "./parts/risk.js";
import { surgeHeading, surgePanel, surgeRow } from "./parts/surge.js";

/** @import { Child } from "./lib/dom.js" */

/** @type {Findings} */
const { status, snapshots, alerts, core, rings, surges, risk } = JSON.parse(find("#findings").textContent ?? "");

// A file without times leaves the clock at the Unix epoch.
const hasTimes = status.time !== null && Date.parse(status.time) !== 0;
const note = hasTimes && asOf(status);

function summary() {
	const peak = snapshots.length > 0 && snapshots.reduce((a, b) => (b.density > a.density ? b : a));
	const opened = (/** @type {string} */ what) => number(alerts.filter(({ kind }) => kind === `${what}_opened`).length);
	return figures(
		"tiles",
		figure("Alerts", number(alerts.length), `${opened("ring")} for a new ring, ${opened("surge")} for a surge`),
		figure(
			"Updates",
			number(status.seq),
			`${number(status.skipped.self_loops + status.skipped.outdated)} changed no edge`,
		),
		graphSize(status),
		peak && figure("Peak density", number(peak.density), moment(peak.time)),
		hasTimes && clock(status),
	);
}

/**
 * @template Item
 * @param {Item[]} items
 * @param {(item: Item, index: number) => Child[]} row
 * @param {(item: Item, index: number) => Child[]} inFull
 */
function listAndDetail(items, row, inFull) {
	const detail = el("div", { class: "stack" });
	const list = chooser(items, row, (item, index) => fill(detail, inFull(item, index)), 0);
	return el("div", { class: "list-detail" }, list, detail);
}

/** @param {Alert} alert */
function scoreOf(alert) {
	return findingOf(alert)?.score ?? 0;
}

/** Each ring and surge that raised an alert, as of the alert with its highest score. */
function caught() {
	/** @type {Map<string, Alert>} */
	const peaks = new Map();
	for (const alert of alerts.toSorted((a, b) => scoreOf(b) - scoreOf(a))) {
		const id = findingOf(alert)?.id;
		if (id && !peaks.has(id)) peaks.set(id, alert);
	}
	if (peaks.size === 0) return empty("Nothing raised an alert", "No ring or surge stood out enough.");
	return listAndDetail([...peaks.values()], caughtRow, (alert) => [
		el("h3", {}, titleOf(alert), " ", el("small", {}, findingOf(alert)?.id)),
		reasons(alert),
		alertPanel(alert),
	]);
}

/** @param {Alert} alert of a ring or a surge */
function titleOf({ ring, surge }) {
	if (surge) return caseTitle({ kind: "surge", sources: surge.sources, targets: { size: 1, ids: [surge.target] } });
	return caseTitle({ kind: "ring", .../** @type {Ring} */ (ring) });
}

/** @param {Alert} alert */
function caughtRow(alert) {
	const detail = `score ${number(scoreOf(alert))}${hasTimes ? ` · ${minute(alert.time)}` : ""}`;
	return [el("span", { class: "what" }, el("b", {}, titleOf(alert)), el("small", {}, detail))];
}

function lastRings() {
	if (!rings) return empty("Not detected", "Add `rings` to `--indexes`.");
	if (rings.length === 0) return empty("No rings", "At the end, nothing in the graph is denser than chance explains.");
	return listAndDetail(rings, ringRow, (ring, index) => [ringHeading(ring, index), ...blockPanel(ring)]);
}

/** @param {Surge[]} surges */
function lastSurges(surges) {
	if (surges.length === 0) return empty("No surges", "At the end, no account is gaining unusual sources.");
	return listAndDetail(surges, surgeRow, (surge) => [surgeHeading(surge), ...surgePanel(surge)]);
}

function lastCore() {
	return core?.edges ? el("div", { class: "stack" }, blockPanel(core)) : noCore();
}

function noCore() {
	return core ? empty("No core", "No edge is live at the end.") : empty("Not kept", "Add `densest` to `--indexes`.");
}

const happenings = activity(
	{
		snapshotAt: async (time) => snapshots.findLast((snapshot) => Date.parse(snapshot.time) <= Date.parse(time)),
		whole: async (alert) => alert,
	},
	new AbortController().signal,
);
happenings.show(snapshots, alerts, status.time, noCore());
offerTheme(find("#theme"));
fill(
	find("#view"),
	summary(),
	rings && card({ id: "caught", title: "Needs a look", note: "What raised an alert, at its highest score" }, caught()),
	!!risk?.accounts.length &&
		card({ id: "risk", title: "Riskiest accounts at the end", note: trust(risk) }, riskTable(risk.accounts)),
	hasTimes && happenings.timeline,
	happenings.picked,
	(hasTimes || alerts.length > 0) && happenings.alerts,
	card({ id: "rings", title: "Rings at the end", note }, lastRings()),
	surges && hasTimes && card({ id: "surges", title: "Surges at the end", note }, lastSurges(surges)),
	card({ id: "core", title: "Densest core at the end", note }, lastCore()),
);
