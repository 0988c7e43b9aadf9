// A block as a matrix: a row for each source, a column for each target, and a mark for each edge.

import { el, onWidth, svg } from "../lib/dom.js";
import { abridged, count, moment, number } from "../lib/format.js";
import { explore } from "./crosshair.js";
import { frame, key, legend } from "./frame.js";
import { arrange, tally } from "./grid.js";

// In pixels.
const [LEAST_CELL, LABELLED_CELL, WIDEST_CELL, TALLEST_CELL, LEAST_SIDE] = [2, 10, 44, 28, 80];
const [LETTER_WIDTH, TITLE, MARGIN, MARGIN_GAP] = [6.1, 22, 44, 6];

const [LABEL_LETTERS, AGES, SHADES] = [16, 5, 4];

/** @typedef {ReturnType<typeof tally>} Grid */
/** @typedef {{left: number, top: number, w: number, h: number}} Place of the cells, and the size of one */

/**
 * @param {Block} block with all its IDs
 * @param {Edge[]} edges
 * @param {number} height the most pixels for its cells
 */
export function matrix(block, edges, height) {
	const arranged = arrange(block, edges);
	const shares = block.members && new Map(block.members.map(({ id, share }) => [id, share]));
	const [after, below] = [block.sources, block.targets].map(({ ids }) =>
		shares && ids.some((id) => shares.get(id) !== 1) ? MARGIN : 0,
	);
	const box = frame("matrix", {
		tabindex: 0,
		role: "application",
		"aria-label": "Matrix of sources by targets. Arrow keys move between cells, and Enter opens the source.",
	});
	let listening = new AbortController();
	onWidth(box.node, (width) => {
		const { grid, place } = fit(arranged, width - after, height);
		const { left, top, w, h } = place;
		const cursor = svg("path", { class: "crosshair" });
		const rowTitle = axisTitle(block.sources.size, "source", grid.rows);
		const body = svg(
			"g",
			{ transform: `translate(${left},${top})` },
			svg("rect", { class: "ground", width: w * grid.columns.length, height: h * grid.rows.length }),
			cells(grid, arranged, w, h),
			shares && elsewhere(grid, shares, place),
			h >= LABELLED_CELL && grid.rows.map(([id], i) => label(id, "end", `translate(-6,${(i + 0.5) * h})`)),
			w >= LABELLED_CELL && grid.columns.map(([id], i) => label(id, "", `translate(${(i + 0.5) * w},-6) rotate(-90)`)),
			cursor,
		);
		box.draw(
			svg(
				"svg",
				{ width, height: top + Math.max(h * grid.rows.length + below, 7 * rowTitle.length) + 1 },
				svg("text", { class: "title", x: left, y: 12 }, axisTitle(block.targets.size, "target", grid.columns)),
				svg("text", { class: "title end", transform: `translate(11,${top}) rotate(-90)` }, rowTitle),
				body,
			),
		);
		listening.abort();
		listening = new AbortController();
		explore(box, grid, place, cursor, listening.signal);
	});
	return el(
		"div",
		{},
		box.node,
		legend(ages(arranged), after + below > 0 && key("elsewhere", "Share of edges outside the ring")),
	);
}

/** @param {ReturnType<typeof arrange>} arranged @param {number} width @param {number} height */
function fit(arranged, width, height) {
	const { sources, targets } = arranged;
	const left = TITLE + (sources.ids.length * LABELLED_CELL <= height ? labelWidth(sources.ids) : 0);
	const room = Math.max(LEAST_SIDE, width - left);
	const grid = tally(arranged, Math.floor(height / LEAST_CELL), Math.floor(room / LEAST_CELL));
	/** @param {number} cells @param {number} pixels @param {number} most */
	const size = (cells, pixels, most) => Math.min(Math.max(most, LEAST_SIDE / cells), pixels / cells);
	const [w, h] = [size(grid.columns.length, room, WIDEST_CELL), size(grid.rows.length, height, TALLEST_CELL)];
	return { grid, place: { left, top: TITLE + (w >= LABELLED_CELL ? labelWidth(targets.ids) : 0), w, h } };
}

/** @param {string[]} ids */
function labelWidth(ids) {
	return 6 + LETTER_WIDTH * Math.max(...ids.map((id) => abridged(id, LABEL_LETTERS).length));
}

/** @param {string} id @param {string} anchor @param {string} transform */
function label(id, anchor, transform) {
	return svg("text", { class: `id ${anchor}`, transform, dy: "0.35em" }, abridged(id, LABEL_LETTERS));
}

/** @param {number} size @param {string} noun @param {string[][]} bands */
function axisTitle(size, noun, bands) {
	return count(size, noun) + (bands[0].length > 1 ? `, ${number(bands[0].length)} to a cell` : "");
}

/**
 * One path for each colour, so that the page holds a few elements however large the block is.
 * @param {Grid} grid @param {{first: number, last: number}} span @param {number} w @param {number} h
 */
function cells(grid, { first, last }, w, h) {
	const gap = Math.min(w, h) >= 4 ? 1 : 0;
	const paths = Array.from({ length: AGES * SHADES }, () => "");
	const outline = `h${(w - gap).toFixed(2)}v${(h - gap).toFixed(2)}h${(gap - w).toFixed(2)}z`;
	for (const row of grid.rows.keys()) {
		for (const column of grid.columns.keys()) {
			const { edges, pairs, time } = grid.cell(row, column);
			if (edges === 0) continue;
			const age = first === last ? 2 : Math.min(AGES - 1, Math.floor((AGES * (time - first)) / (last - first)));
			const shade = Math.ceil((SHADES * edges) / pairs) - 1;
			paths[age * SHADES + shade] +=
				`M${(column * w + gap / 2).toFixed(2)},${(row * h + gap / 2).toFixed(2)}${outline}`;
		}
	}
	return paths.map(
		(d, i) =>
			d && svg("path", { class: `cells age${Math.floor(i / SHADES)}`, opacity: ((i % SHADES) + 1) / SHADES, d }),
	);
}

/**
 * A bar after each row and under each column, for the share of its edges that the matrix does not show.
 * @param {Grid} grid @param {Map<string, number>} shares inside @param {Place} place
 */
function elsewhere({ rows, columns }, shares, { w, h }) {
	const [x, y, full] = [w * columns.length + MARGIN_GAP, h * rows.length + MARGIN_GAP, MARGIN - MARGIN_GAP];
	/** @param {string[]} ids */
	const length = (ids) => full * (1 - ids.reduce((sum, id) => sum + (shares.get(id) ?? 1), 0) / ids.length);
	const after = rows.map((ids, i) => `M${x},${i * h}h${length(ids)}v${h < 4 ? h : h - 1}H${x}z`);
	const under = columns.map((ids, i) => `M${i * w},${y}v${length(ids)}h${w < 4 ? w : w - 1}V${y}z`);
	return svg("path", { class: "cells elsewhere", d: [...after, ...under].join("") });
}

/** @param {{first: number, last: number}} span */
function ages({ first, last }) {
	const ramp = Array.from({ length: AGES }, (_, age) => el("i", { class: `age${age}` }));
	return (
		first < last && el("span", {}, el("time", {}, moment(first)), el("span", {}, ramp), el("time", {}, moment(last)))
	);
}
