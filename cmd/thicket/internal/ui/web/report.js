// A replay's page, drawn from the findings that are written into it.

import { el, fill, find } from "./lib/dom.js";
import { asOf, moment, number } from "./lib/format.js";
import { offerTheme } from "./lib/theme.js";
import { activity } from "./parts/activity.js";
import { blockPanel, ringHeading, ringRow } from "./parts/block.js";
import { card, chooser, empty, figure, figures } from "./parts/card.js";
import { clock, graphSize } from "./parts/health.js";

/** @type {Findings} */
const { status, snapshots, alerts, core, rings } = JSON.parse(find("#findings").textContent ?? "");

// A file without times leaves the clock at the Unix epoch.
const hasTimes = status.time !== null && Date.parse(status.time) !== 0;
const note = hasTimes && asOf(status);

function summary() {
	const peak = snapshots.length > 0 && snapshots.reduce((a, b) => (b.density > a.density ? b : a));
	const opened = alerts.filter(({ kind }) => kind === "ring_opened").length;
	return figures(
		"tiles",
		figure(
			"Updates",
			number(status.seq),
			`${number(status.skipped.self_loops + status.skipped.outdated)} changed no edge`,
		),
		graphSize(status),
		peak && figure("Peak density", number(peak.density), moment(peak.time)),
		figure("Alerts", number(alerts.length), `${number(opened)} for a new ring`),
		hasTimes && clock(status),
	);
}

function lastRings() {
	if (!rings) return empty("Not detected", "Add `rings` to `--indexes`.");
	if (rings.length === 0) return empty("No rings", "At the end, nothing in the graph is denser than chance explains.");
	const detail = el("div", { class: "stack" });
	/** @param {Ring} ring @param {number} index */
	const pick = (ring, index) => fill(detail, ringHeading(ring, index), blockPanel(ring));
	return el("div", { class: "list-detail" }, chooser(rings, ringRow, pick, 0), detail);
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
	hasTimes && happenings.timeline,
	happenings.picked,
	(hasTimes || alerts.length > 0) && happenings.alerts,
	card({ id: "rings", title: "Rings at the end", note }, lastRings()),
	card({ id: "core", title: "Densest core at the end", note }, lastCore()),
);
