// Lets the pointer and the keys read a matrix's cell, and open its accounts.

import { el } from "../lib/dom.js";
import { count, moment, number } from "../lib/format.js";
import { accountName, openAccount } from "../parts/account.js";
import { clamp } from "./scale.js";

/** @import { frame } from "./frame.js" */
/** @import { Grid, Place } from "./matrix.js" */

/**
 * @param {ReturnType<typeof frame>} box
 * @param {Grid} grid
 * @param {Place} place
 * @param {SVGPathElement} cursor
 * @param {AbortSignal} signal
 */
export function explore(box, grid, { left, top, w, h }, cursor, signal) {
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
		const single = edges ? `An edge${grid.isTimed ? `, of ${moment(time)} UTC` : ""}` : "No edge";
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
		return r < rows && c < columns && (r >= 0 || c >= 0) ? [r, c] : undefined;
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
