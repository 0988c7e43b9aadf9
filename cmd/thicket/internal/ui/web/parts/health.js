// Whether the daemon is keeping up: its rate, lag, graph and checkpoint.

import { sparkline } from "../charts/sparkline.js";
import { count, duration, moment, number } from "../lib/format.js";
import { figure, figures } from "./card.js";

/** @param {Status} status @param {number[]} rates */
export function health(status, rates) {
	const rate = rates.at(-1);
	const { rejected } = status.skipped;
	const total = `${number(status.seq)} in all${rejected ? `, ${number(rejected)} rejected` : ""}`;
	return figures(
		"tiles",
		figure("Updates a second", rate === undefined ? "…" : number(Math.round(rate)), total, sparkline(rates)),
		lag(status),
		graphSize(status),
		checkpoint(status),
		clock(status),
	);
}

/** @param {Status} status */
export function graphSize({ edges, vertices }) {
	return figure("Live edges", number(edges), `among ${count(vertices, "account")}`);
}

/** @param {Status} status */
export function clock({ time, window_seconds: window }) {
	const [date, hour] = time ? moment(time).split(" ") : ["no updates yet", "–"];
	return figure("Clock, UTC", hour, `${date}, ${window ? `window ${duration(window)}` : "no window"}`);
}

/** @param {Status} status */
function lag({ topic, partitions }) {
	if (!topic) return figure("Lag", "–", "fed over the socket");
	if (!partitions?.length) return figure("Lag", "–", `waiting for ${topic}`);
	if (partitions.some((partition) => partition.lag_unknown))
		return figure("Lag", "unknown", "a broker cannot be asked");
	const behind = partitions.reduce((sum, partition) => sum + partition.lag, 0);
	return figure("Lag, in records", number(behind), `${topic}, ${count(partitions.length, "partition")}`);
}

/** @param {Status} status */
function checkpoint({ seq, checkpoint_seq: saved, checkpoint_time: time }) {
	const age = time && duration(Math.max(0, Date.now() - Date.parse(time)) / 1000);
	return figure(
		"Checkpoint age",
		age ?? "–",
		seq > saved ? `${count(seq - saved, "update")} since` : "everything is saved",
	);
}
