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

/** @param {Finding} finding */
function scoreOf(finding) {
	return findingOf(finding)?.score ?? 0;
}

/** Each ring and surge that raised an alert: as it is at the end, or as at its last alert if it is gone by then. */
function caught() {
	/** @type {Map<string, Finding & {opened: string}>} */
	const latest = new Map();
	for (const alert of alerts) {
		const id = findingOf(alert)?.id;
		if (id) latest.set(id, { ...alert, opened: latest.get(id)?.opened ?? alert.time });
	}
	for (const finding of [...(rings ?? []).map((ring) => ({ ring })), ...(surges ?? []).map((surge) => ({ surge }))]) {
		const id = findingOf(finding)?.id ?? "";
		const earlier = latest.get(id);
		// One that is fading out of the window says less than its alert did.
		if (earlier && scoreOf(finding) >= scoreOf(earlier) / 2) latest.set(id, { ...finding, opened: earlier.opened });
	}
	if (latest.size === 0) return empty("Nothing raised an alert", "No ring or surge stood out enough.");
	const best = [...latest.values()].sort((a, b) => scoreOf(b) - scoreOf(a));
	return listAndDetail(best, caughtRow, caughtInFull);
}

/** @param {Finding} finding */
function titleOf({ ring, surge }) {
	if (surge) return caseTitle({ kind: "surge", sources: surge.sources, targets: { size: 1, ids: [surge.target] } });
	return ring ? caseTitle({ kind: "ring", ...ring }) : [];
}

/** @param {Finding & {opened: string}} finding */
function caughtRow(finding) {
	const detail = `score ${number(scoreOf(finding))}${hasTimes ? ` · opened ${minute(finding.opened)}` : ""}`;
	return [el("span", { class: "what" }, el("b", {}, titleOf(finding)), el("small", {}, detail))];
}

/** @param {Finding} finding */
function caughtInFull(finding) {
	const { ring, surge } = finding;
	const drawn = (ring?.edge_list && blockPanel(ring)) ?? (surge?.edge_list && surgePanel(surge));
	const heading = el("h3", {}, titleOf(finding), " ", el("small", {}, findingOf(finding)?.id));
	return [heading, reasons(finding), ...(drawn ?? [alertPanel(finding)])];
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
	rings &&
		card({ id: "caught", title: "Needs a look", note: "What raised an alert, the highest score first" }, caught()),
	!!risk?.accounts.length &&
		card({ id: "risk", title: "Riskiest accounts at the end", note: trust(risk) }, riskTable(risk.accounts)),
	hasTimes && happenings.timeline,
	happenings.picked,
	(hasTimes || alerts.length > 0) && happenings.alerts,
	card({ id: "rings", title: "Rings at the end", note }, lastRings()),
	surges && hasTimes && card({ id: "surges", title: "Surges at the end", note }, lastSurges(surges)),
	card({ id: "core", title: "Densest core at the end", note }, lastCore()),
);
