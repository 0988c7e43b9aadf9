// The densest core's density over time, with alerts marked.

import { el, onWidth, svg } from "../lib/dom.js";
import { count, moment, number, shape, short } from "../lib/format.js";
import { alertText, alertTone } from "../parts/alerts.js";
import { frame } from "./frame.js";
import { clamp, linear, timeTicks, valueTicks } from "./scale.js";

const HEIGHT = 190;
const LEFT = 36;
const TOP = 26; // alerts are marked above this
const BOTTOM = HEIGHT - 22;
const LEAST_DRAG = 8; // pixels; less is a click
const LEAST_SPAN = 2000; // milliseconds

export class Timeline {
	/** @type {Snapshot[]} */
	#snapshots = [];
	/** @type {number[]} */
	#times = [];
	/** @type {Alert[]} */
	#alerts = [];
	#clock = -Infinity;
	/** @type {[number, number] | undefined} */
	#zoom;
	/** @type {number | undefined} the time that is picked */
	#picked;
	/** @type {number | undefined} where a drag began */
	#dragFrom;
	#cursor = -1;
	#width = 0;
	#cursorLine = svg("line", { class: "cursor", y1: TOP, y2: BOTTOM, visibility: "hidden" });
	#brush = svg("rect", { class: "brush", y: TOP, height: BOTTOM - TOP });
	#frame = frame("timeline", {
		tabindex: 0,
		role: "application",
		"aria-label": "Density over time. Arrow keys move, Enter opens a snapshot, plus and minus zoom.",
		pointerdown: (event) => this.#press(event),
		pointermove: (event) => this.#hover(event),
		pointerup: (event) => this.#release(event),
		pointerleave: () => this.#leave(),
		blur: () => this.#leave(),
		keydown: (event) => this.#key(event),
	});
	node = this.#frame.node;
	showAll = el("button", { type: "button", hidden: true, click: () => this.#zoomTo(-Infinity, Infinity) }, "Show all");

	/** @param {(snapshot: Snapshot) => void} onSnapshot @param {(alert: Alert) => void} onAlert */
	constructor(onSnapshot, onAlert) {
		this.onSnapshot = onSnapshot;
		this.onAlert = onAlert;
		onWidth(this.node, (width) => {
			this.#width = width;
			this.#draw();
		});
	}

	/** @param {Snapshot[]} snapshots at least one @param {Alert[]} alerts @param {string | null} clock null if unknown */
	show(snapshots, alerts, clock) {
		this.#snapshots = snapshots;
		this.#times = snapshots.map((snapshot) => Date.parse(snapshot.time));
		this.#alerts = alerts;
		const ends = [
			this.#times[0] + LEAST_SPAN,
			this.#times[snapshots.length - 1],
			clock ? Date.parse(clock) : this.#clock,
		];
		this.#clock = Math.max(...ends);
		this.#draw();
	}

	/** @param {string | undefined} time */
	mark(time) {
		this.#picked = time === undefined ? undefined : Date.parse(time);
		this.#draw();
	}

	/** @returns {[number, number]} */
	get #span() {
		return this.#zoom ?? [this.#times[0], this.#clock];
	}

	get #x() {
		return linear(...this.#span, LEFT, this.#width - 8);
	}

	/** @param {number} pixel */
	#timeAt(pixel) {
		return clamp(linear(LEFT, this.#width - 8, ...this.#span)(pixel), ...this.#span);
	}

	/** @param {number} time @returns the snapshot in force then */
	#indexAt(time) {
		return Math.max(
			0,
			this.#times.findLastIndex((at) => at <= time),
		);
	}

	#draw() {
		if (!this.#width || !this.#times.length) return;
		const [from, to] = this.#span;
		const x = this.#x;
		const first = this.#indexAt(from);
		const densities = this.#snapshots.slice(first, this.#indexAt(to) + 1).map((snapshot) => snapshot.density);
		const ticks = valueTicks(densities.reduce((a, b) => Math.max(a, b)));
		const y = linear(0, ticks[ticks.length - 1], BOTTOM, TOP);
		// Steps, since a snapshot holds until the next.
		const steps = densities.map(
			(d, i) => `H${Math.max(LEFT, x(this.#times[first + i])).toFixed(1)}V${y(d).toFixed(1)}`,
		);
		const start = Math.max(LEFT, x(this.#times[first]));
		const line = `M${start},${y(densities[0])}${steps.join("")}H${x(to)}`;
		const picked = this.#picked !== undefined && this.#picked >= from && this.#picked <= to && x(this.#picked);
		this.#frame.draw(
			svg(
				"svg",
				{ width: this.#width, height: HEIGHT },
				ticks.flatMap((tick) => [
					svg("line", { class: "grid", x1: LEFT, x2: x(to), y1: y(tick), y2: y(tick) }),
					svg("text", { class: "end", x: LEFT - 8, y: y(tick) + 4 }, short(tick)),
				]),
				timeTicks(from, to, this.#width / 120)
					.filter(({ at }) => x(at) < this.#width - 32)
					.map(({ at, label }) => svg("text", { class: "middle", x: x(at), y: HEIGHT - 4 }, label)),
				svg("path", { class: "area", d: `${line}V${BOTTOM}H${start}Z` }),
				svg("path", { class: "line", d: line }),
				this.#marks().map(({ alert, at }) =>
					svg(
						"g",
						{ class: `mark ${alertTone(alert)}` },
						svg("line", { x1: at, x2: at, y1: 12, y2: BOTTOM }),
						svg("path", { d: `M${at},5l6,6l-6,6l-6,-6Z` }),
					),
				),
				picked !== false && svg("line", { class: "picked", x1: picked, x2: picked, y1: TOP, y2: BOTTOM }),
				this.#brush,
				this.#cursorLine,
			),
		);
	}

	/** The alerts in view. Of those on one pixel, only the first. */
	#marks() {
		const x = this.#x;
		return this.#alerts
			.map((alert) => ({ alert, at: Math.round(x(Date.parse(alert.time))) }))
			.filter(({ at }, i, all) => at >= LEFT && at <= this.#width && at !== all[i - 1]?.at);
	}

	/** @param {{x: number, y: number}} point */
	#alertAt({ x, y }) {
		const near = y < TOP ? this.#marks().filter(({ at }) => Math.abs(at - x) <= 8) : [];
		return near.sort((a, b) => Math.abs(a.at - x) - Math.abs(b.at - x))[0]?.alert;
	}

	/** @param {number} index @param {number} x */
	#point(index, x) {
		const snapshot = this.#snapshots[index];
		this.#cursor = index;
		this.#cursorLine.setAttribute("transform", `translate(${x})`);
		this.#cursorLine.setAttribute("visibility", "visible");
		const title = el("b", {}, `Density ${number(snapshot.density)}`);
		this.#frame.showTip(x, TOP, title, `${shape(snapshot)}, ${count(snapshot.edges, "edge")}`, moment(snapshot.time));
	}

	/** @param {PointerEvent} event */
	#press(event) {
		if (event.button === 0) this.#dragFrom = this.#frame.pointOf(event).x;
	}

	/** @param {PointerEvent} event */
	#hover(event) {
		const point = this.#frame.pointOf(event);
		const time = this.#timeAt(point.x);
		const alert = this.#alertAt(point);
		this.#point(this.#indexAt(time), this.#x(time));
		if (alert)
			this.#frame.showTip(
				point.x,
				TOP,
				el("b", {}, alertText(alert).title),
				alertText(alert).detail,
				moment(alert.time),
			);
		this.#brush.setAttribute("x", String(Math.min(point.x, this.#dragFrom ?? 0)));
		this.#brush.setAttribute("width", String(Math.abs(point.x - (this.#dragFrom ?? point.x))));
	}

	/** @param {PointerEvent} event */
	#release(event) {
		const point = this.#frame.pointOf(event);
		const from = this.#dragFrom;
		const alert = this.#alertAt(point);
		this.#leave();
		if (from === undefined) return;
		if (Math.abs(point.x - from) >= LEAST_DRAG) {
			this.#zoomTo(this.#timeAt(Math.min(from, point.x)), this.#timeAt(Math.max(from, point.x)));
		} else if (alert) {
			this.onAlert(alert);
		} else {
			this.#cursor = this.#indexAt(this.#timeAt(point.x));
			this.onSnapshot(this.#snapshots[this.#cursor]);
		}
	}

	#leave() {
		this.#dragFrom = undefined;
		this.#brush.setAttribute("width", "0");
		this.#cursorLine.setAttribute("visibility", "hidden");
		this.#frame.hideTip();
	}

	/** @param {number} from @param {number} to */
	#zoomTo(from, to) {
		const [start, end] = [Math.max(from, this.#times[0]), Math.min(to, this.#clock)];
		const isAll = start === this.#times[0] && end === this.#clock;
		if (!isAll && end - start < LEAST_SPAN) return;
		this.#zoom = isAll ? undefined : [start, end];
		this.showAll.hidden = isAll;
		this.#draw();
	}

	/** @param {KeyboardEvent} event */
	#key(event) {
		if (event.ctrlKey || event.metaKey || event.altKey) return;
		const [from, to] = this.#span;
		const [first, last] = [this.#indexAt(from), this.#indexAt(to)];
		const index = this.#cursor < 0 ? last : clamp(this.#cursor, first, last);
		const leap = event.shiftKey ? Math.ceil((last - first) / 20) : 1;
		const move = { ArrowLeft: -leap, ArrowRight: leap, Home: -Infinity, End: Infinity }[event.key];
		const reach = { "+": (to - from) / 4, "=": (to - from) / 4, "-": to - from }[event.key];
		if (reach !== undefined) this.#zoomTo(this.#times[index] - reach, this.#times[index] + reach);
		else if (event.key === "Enter") this.onSnapshot(this.#snapshots[index]);
		else if (move === undefined) return;
		event.preventDefault();
		const next = clamp(index + (move ?? 0), first, last);
		this.#point(next, Math.max(LEFT, this.#x(this.#times[next])));
	}
}
