// The figures that say how unusual a ring, a surge or a core is.

import { count, minute, number, percent, shape, span } from "../lib/format.js";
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
	return figures(
		"evidence",
		figure("Score", number(ring.score), "log-odds against chance"),
		figure("Lift", `${number(ring.lift)}×`, `${count(ring.edges, "edge")}, ${number(ring.expected_edges)} expected`),
		fullness(ring),
		isTimed(ring) &&
			figure("Lockstep", ring.lockstep.toFixed(1), `80% within ${span(ring.busy_from, ring.busy_until)}`),
		isTimed(ring) &&
			figure(
				"New accounts",
				`${number(ring.new_accounts)} of ${number(ring.accounts)}`,
				`since ${minute(ring.new_since)}`,
			),
	);
}

/** @param {Surge} surge */
export function surgeEvidence({ kind, score, sources, edges, usual, from, until, new_sources: fresh }) {
	return figures(
		"evidence",
		figure("Score", number(score), "log-odds against chance"),
		figure(
			"Sources gained",
			number(edges),
			kind === "burst" ? `${number(usual)} would be usual` : kind === "idle" && `${number(fresh)} of them new`,
		),
		kind !== "burst" &&
			figure(
				kind === "new" ? "New accounts" : "Idle accounts",
				number(sources.size),
				`${number(usual)} would be usual`,
			),
		figure("Within", span(from, until), `from ${minute(from)}`),
	);
}

/** @param {Finding} finding */
export function findingEvidence({ ring, surge }) {
	return ring ? ringEvidence(ring) : surge && surgeEvidence(surge);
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
	return figure("Sources × targets", shape(block), `${percent(share)} of pairs linked`);
}
