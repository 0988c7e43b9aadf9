// Maps values to pixels, and chooses an axis's ticks.

import { moment } from "../lib/format.js";

/**
 * @param {number} from @param {number} to the values
 * @param {number} start @param {number} end their pixels
 * @returns {(value: number) => number}
 */
export function linear(from, to, start, end) {
	return (value) => (from === to ? (start + end) / 2 : start + ((value - from) / (to - from)) * (end - start));
}

/** @param {number} value @param {number} least @param {number} most */
export function clamp(value, least, most) {
	return Math.max(least, Math.min(most, value));
}

/**
 * Round values from 0 to at least most, in about four steps.
 * @param {number} most
 */
export function valueTicks(most) {
	const rough = (most || 1) / 4;
	const power = 10 ** Math.floor(Math.log10(rough));
	const step = power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10);
	return Array.from({ length: Math.ceil((most || 1) / step) + 1 }, (_, i) => i * step);
}

const SECOND = 1000;
const MINUTE = 60 * SECOND;
const HOUR = 60 * MINUTE;
const DAY = 24 * HOUR;
const STEPS = [
	...[1, 2, 5, 10, 15, 30].map((n) => n * SECOND),
	...[1, 2, 5, 10, 15, 30].map((n) => n * MINUTE),
	...[1, 2, 3, 6, 12].map((n) => n * HOUR),
	...[1, 2, 7, 14].map((n) => n * DAY),
];

/**
 * At most about `most` round times between two in Unix milliseconds.
 * @param {number} from @param {number} to @param {number} most
 * @returns {{at: number, label: string}[]}
 */
export function timeTicks(from, to, most) {
	const rough = (to - from) / most;
	const step = STEPS.find((step) => step >= rough);
	if (!step) return monthTicks(from, to, rough / (30 * DAY));
	const ticks = [];
	for (let at = Math.ceil(from / step) * step; at <= to; at += step) {
		const [date, time] = moment(at).split(" ");
		ticks.push({ at, label: at % DAY === 0 ? date : time.slice(0, step < MINUTE ? 8 : 5) });
	}
	return ticks;
}

/** @param {number} from @param {number} to @param {number} rough months between ticks */
function monthTicks(from, to, rough) {
	const step = [1, 2, 3, 6].find((step) => step >= rough) ?? 12 * Math.ceil(rough / 12);
	const year = new Date(from).getUTCFullYear();
	const ticks = [];
	for (let month = 0; Date.UTC(year, month) <= to; month += step) {
		const at = Date.UTC(year, month);
		if (at >= from) ticks.push({ at, label: moment(at).slice(0, step < 12 ? 7 : 4) });
	}
	return ticks;
}
