// The figures that say how unusual a ring or a core is.

import { count, duration, moment, number, percent, shape } from "../lib/format.js";
import { figure, figures, meter } from "./card.js";

/** @param {Ring} ring */
export function ringEvidence(ring) {
	const seconds = (/** @type {string} */ from, /** @type {string} */ to) => (Date.parse(to) - Date.parse(from)) / 1000;
	const isTimed = ring.first_seen !== ring.last_seen;
	return figures(
		"evidence",
		figure("Score", number(ring.score), "log-odds against chance"),
		figure(
			"Lift",
			`${number(ring.lift)}×`,
			`${count(ring.edges, "edge")}; degrees explain ${number(ring.expected_edges)}`,
		),
		fullness(ring),
		isTimed &&
			figure(
				"Burst",
				duration(seconds(ring.busy_from, ring.busy_until)),
				`80% of edges, from ${moment(ring.busy_from)}`,
			),
		isTimed &&
			figure(
				"New accounts",
				percent(ring.new_accounts / ring.accounts),
				`${number(ring.new_accounts)} of ${number(ring.accounts)}, since ${moment(ring.new_since)}`,
			),
	);
}

/** @param {Core} core */
export function coreEvidence(core) {
	const isExact = core.optimal !== undefined;
	const bound = core.optimal ? "proven the greatest" : `no subgraph exceeds ${number(core.upper_bound)}`;
	return figures(
		"evidence",
		figure("Density", number(core.density), bound),
		!isExact && figure("Core", `[${number(core.x)}, ${number(core.y)}]`, "least out of a source, into a target"),
		figure("Edges", number(core.edges), core.weight !== undefined && `weighing ${number(core.weight)}`),
		fullness(core),
	);
}

/** @param {Block} block */
function fullness(block) {
	const share = block.edges / (block.sources.size * block.targets.size);
	return figure("Sources × targets", shape(block), `${percent(share)} of pairs have an edge`, meter(share));
}
