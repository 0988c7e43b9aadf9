// A ring or a core in full: its evidence, its matrix and its members.

import { matrix } from "../charts/matrix.js";
import { el } from "../lib/dom.js";
import { count, number, shape } from "../lib/format.js";
import { badge, empty } from "./card.js";
import { coreEvidence, ringEvidence } from "./evidence.js";
import { blockMembers } from "./members.js";

/** @import { Child } from "../lib/dom.js" */

const MATRIX_HEIGHT = 500;

/**
 * @param {Ring | Core} block
 * @param {Child} [drawButton] fetches its edges, if it came without them
 */
export function blockPanel(block, drawButton) {
	const isRing = "score" in block;
	const picture = block.edge_list
		? matrix(block, block.edge_list, MATRIX_HEIGHT)
		: empty(
				"Not drawn",
				`It has ${count(block.edges, "edge")}. \`thicket query --format csv\` lists them.`,
				drawButton,
			);
	return [
		isRing ? ringEvidence(block) : coreEvidence(block),
		el("div", { class: "split" }, picture, blockMembers(block, isRing ? (block.id ?? "ring") : "core")),
	];
}

/** @param {Ring} ring @param {number} index */
export function ringRow(ring, index) {
	return [
		el("span", { class: "rank" }, String(index + 1)),
		el(
			"span",
			{},
			el("b", {}, shape(ring), " ", ring.standing && badge("standing", "calm")),
			el("small", {}, `score ${number(ring.score)} · lift ${number(ring.lift)}×`),
		),
	];
}

/** @param {Ring} ring @param {number} index */
export function ringHeading(ring, index) {
	const standing = ring.standing && badge("one of the site's standing groups, not a campaign", "calm");
	return el("h3", {}, `Ring ${index + 1} `, el("small", {}, ring.id), " ", standing);
}
