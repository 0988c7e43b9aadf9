// The figures that say how unusual a ring or a core is.

import { count, duration, moment, number, percent, shape } from "../lib/format.js";
import { figure, figures } from "./card.js";

/**
 * The edges of a file without times all have the same one, which is evidence of nothing.
 * @param {Ring} ring
 */
export function isTimed(ring) {
	return ring.first_seen !== ring.last_seen;
}

/** @param {Ring} ring */
export function ringEvidence(ring) {
	const seconds = (/** @type {string} */ from, /** @type {string} */ to) => (Date.parse(to) - Date.parse(from)) / 1000;
	const minute = (/** @type {string} */ time) => moment(time).slice(0, -3);
	return figures(
		"evidence",
		figure("Score", number(ring.score), "log-odds against chance"),
		figure("Lift", `${number(ring.lift)}×`, `${count(ring.edges, "edge")}, ${number(ring.expected_edges)} expected`),
		fullness(ring),
		isTimed(ring) &&
			figure(
				"80% of edges within",
				duration(seconds(ring.busy_from, ring.busy_until)),
				`from ${minute(ring.busy_from)}`,
			),
		isTimed(ring) &&
			figure(
				"New accounts",
				`${number(ring.new_accounts)} of ${number(ring.accounts)}`,
				`since ${minute(ring.new_since)}`,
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
	return figure("Sources × targets", shape(block), `${percent(share)} of pairs have an edge`);
}
