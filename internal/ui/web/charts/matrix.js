// A block as a matrix: a row for each source, a column for each target, and a mark for each edge.

import { el, onWidth, svg } from "../lib/dom.js";
import { abridged, count, moment, number } from "../lib/format.js";
import { accountName, openAccount } from "../parts/account.js";
import { frame, legend } from "./frame.js";
import { arrange, tally } from "./grid.js";
import { clamp } from "./scale.js";

const [LEAST_CELL, LABELLED_CELL, GREATEST_CELL] = [2, 10, 36]; // pixels
const [LABEL_LETTERS, LETTER_WIDTH, TITLE] = [16, 6.1, 22];
const [AGES, SHADES] = [5, 4];

/** @typedef {ReturnType<typeof tally>} Grid */

/**
 * @param {Block} block with all its IDs
 * @param {Edge[]} edges
 * @param {number} height the most pixels for its cells
 */
export function matrix(block, edges, height) {
	const arranged = arrange(block, edges);
	const box = frame("matrix", {
		tabindex: 0,
		role: "application",
		"aria-label": "Matrix of sources by targets. Arrow keys move between cells, and Enter opens the source.",
	});
	let listening = new AbortController();
	onWidth(box.node, (width) => {
		const left = TITLE + (arranged.sources.ids.length * LABELLED_CELL <= height ? labelWidth(arranged.sources.ids) : 0);
		const room = Math.max(LEAST_CELL, width - left);
		const grid = tally(arranged, Math.floor(height / LEAST_CELL), Math.floor(room / LEAST_CELL));
		const [w, h] = [
			Math.min(GREATEST_CELL, room / grid.columns.length),
			Math.min(GREATEST_CELL, height / grid.rows.length),
		];
		const top = TITLE + (w >= LABELLED_CELL ? labelWidth(arranged.targets.ids) : 0);
		const [across, down] = [w * grid.columns.length, h * grid.rows.length];
		const cursor = svg("path", { class: "crosshair" });
		const title = {
			sources: axisTitle(block.sources.size, "source", grid.rows),
			targets: axisTitle(block.targets.size, "target", grid.columns),
		};
		box.draw(
			svg(
				"svg",
				{ width, height: top + Math.max(down, 7 * title.sources.length) + 1 },
				svg("text", { class: "title", x: left, y: 12 }, title.targets),
				svg("text", { class: "title end", transform: `translate(11,${top}) rotate(-90)` }, title.sources),
				svg(
					"g",
					{ transform: `translate(${left},${top})` },
					svg("rect", { class: "ground", width: across, height: down }),
					cells(grid, arranged, w, h),
					h >= LABELLED_CELL && grid.rows.map(([id], i) => label(id, "end", `translate(-6,${(i + 0.5) * h})`)),
					w >= LABELLED_CELL &&
						grid.columns.map(([id], i) => label(id, "", `translate(${(i + 0.5) * w},-6) rotate(-90)`)),
					cursor,
				),
			),
		);
		listening.abort();
		listening = new AbortController();
		explore(box, grid, { left, top, w, h }, cursor, listening.signal);
	});
	return el("div", {}, box.node, ageLegend(arranged));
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
	const gap = Math.min(w, h) >= 6 ? 1 : 0;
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

/** @param {{first: number, last: number}} span */
function ageLegend({ first, last }) {
	const ramp = el(
		"span",
		{ class: "ramp" },
		Array.from({ length: AGES }, (_, age) => el("i", { class: `age${age}` })),
	);
	return (
		first < last &&
		legend(el("span", {}, "Edges from", el("time", {}, moment(first)), ramp, el("time", {}, moment(last))))
	);
}

/**
 * Lets the pointer and the keys read a cell, and open its accounts.
 * @param {ReturnType<typeof frame>} box
 * @param {Grid} grid
 * @param {{left: number, top: number, w: number, h: number}} place
 * @param {SVGPathElement} cursor
 * @param {AbortSignal} signal
 */
function explore(box, grid, { left, top, w, h }, cursor, signal) {
	const [rows, columns] = [grid.rows.length, grid.columns.length];
	let [row, column] = [0, 0];
	const leave = () => {
		cursor.removeAttribute("d");
		box.hideTip();
	};
	/** @param {number} toRow @param {number} toColumn */
	const point = (toRow, toColumn) => {
		[row, column] = [clamp(toRow, 0, rows - 1), clamp(toColumn, 0, columns - 1)];
		cursor.setAttribute("d", `M0,${row * h}h${columns * w}v${h}H0zM${column * w},0h${w}v${rows * h}h${-w}z`);
		const { edges, pairs, time } = grid.cell(row, column);
		const single = edges ? `${moment(time)} UTC` : "No edge";
		const ends = el("b", {}, bandName(grid.rows[row]), " → ", bandName(grid.columns[column]));
		box.showTip(
			left + (column + 1) * w,
			top + (row + 1) * h,
			ends,
			pairs > 1 ? `${number(edges)} of ${count(pairs, "pair")}` : single,
		);
	};
	/** @param {MouseEvent} event @returns the row and column, negative over a label; or nothing outside the matrix */
	const under = (event) => {
		const { x, y } = box.pointOf(event);
		const [r, c] = [Math.floor((y - top) / h), Math.floor((x - left) / w)];
		return r < rows && c < columns && Math.max(r, c) >= 0 && Math.min(x, y) >= TITLE ? [r, c] : undefined;
	};
	/** @param {PointerEvent} event */
	const hover = (event) => {
		const at = under(event);
		if (at) point(at[0], at[1]);
		else leave();
	};
	/** @param {MouseEvent} event */
	const click = (event) => {
		const at = under(event);
		if (at) openAccount(at[0] < 0 ? grid.columns[at[1]][0] : grid.rows[at[0]][0]);
	};
	/** @param {KeyboardEvent} event */
	const key = (event) => {
		const move = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] }[event.key];
		if (event.key === "Enter") openAccount(grid.rows[row][0]);
		if (!move || event.altKey) return;
		event.preventDefault();
		point(row + move[0], column + move[1]);
	};
	box.node.addEventListener("pointermove", hover, { signal });
	box.node.addEventListener("pointerleave", leave, { signal });
	box.node.addEventListener("blur", leave, { signal });
	box.node.addEventListener("click", click, { signal });
	box.node.addEventListener("keydown", key, { signal });
}

/** @param {string[]} ids */
function bandName(ids) {
	return el("span", {}, accountName(ids[0]), ids.length > 1 && ` and ${number(ids.length - 1)} more`);
}
