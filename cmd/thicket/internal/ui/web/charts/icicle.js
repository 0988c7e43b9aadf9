// A k-tree as nested bars. Each is a connected core, as wide as its members are many, under the core that holds it.

import { el } from "../lib/dom.js";
import { count } from "../lib/format.js";

const MOST_DRAWN = 12; // children of a node, or roots
const LEAST_SHARE = 0.1; // of the chart's width, so that a small core can be seen and clicked

/** @typedef {{node: ForestNode, size: number, children: Branch[]}} Branch size counts the descendants' members too */

/**
 * @param {ForestNode[]} nodes parents first
 * @returns {Branch[]} the roots, largest first, as every node's children are
 */
export function grow(nodes) {
	/** @type {Map<number | null, Branch>} */
	const branches = new Map(nodes.map((node) => [node.id, { node, size: node.members.size, children: [] }]));
	/** @type {Branch[]} */
	const roots = [];
	for (const branch of [...branches.values()].reverse()) {
		const parent = branches.get(branch.node.parent);
		branch.children.sort(bySize);
		(parent?.children ?? roots).push(branch);
		if (parent) parent.size += branch.size;
	}
	return roots.sort(bySize);
}

/** @param {Branch} a @param {Branch} b */
function bySize(a, b) {
	return b.size - a.size;
}

/**
 * @param {string} k
 * @param {Branch[]} roots
 * @param {(branch: Branch) => void} onPick
 */
export function icicle(k, roots, onPick) {
	const chart = el("div", { class: "icicle" });
	const total = roots.reduce((sum, root) => sum + root.size, 0);
	const deepest = roots.reduce((most, root) => Math.max(most, greatestL(root)), 1);
	/** @param {Branch[]} branches @param {number} whole @param {number} row @param {number} left @param {number} width */
	const draw = (branches, whole, row, left, width) => {
		const drawn = branches.slice(0, MOST_DRAWN);
		const shares = drawn.map((branch) => Math.max(branch.size / whole, Math.min(1, LEAST_SHARE / width)));
		const scale =
			width /
			Math.max(
				1,
				shares.reduce((a, b) => a + b, 0),
			);
		let start = left;
		for (const [i, branch] of drawn.entries()) {
			const span = shares[i] * scale;
			const title = `(${k}, ${branch.node.l}) · ${count(branch.size, "account")}`;
			const click = () => {
				for (const other of chart.children) other.ariaPressed = String(other === bar);
				onPick(branch);
			};
			const bar = el("button", { type: "button", title, "aria-pressed": "false", click }, title);
			bar.style.cssText = `grid-row:${row};margin-left:${100 * start}%;width:${100 * span}%;--depth:${branch.node.l / deepest}`;
			chart.append(bar);
			draw(branch.children, branch.size, row + 1, start, span);
			start += span;
		}
	};
	draw(roots, total, 1, 0, 1);
	return chart;
}

/** @param {Branch} branch @returns {number} */
function greatestL({ node, children }) {
	return children.reduce((most, child) => Math.max(most, greatestL(child)), node.l);
}
