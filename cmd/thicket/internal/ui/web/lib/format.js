// Turns values into text. Times are UTC, as the daemon's are.

const whole = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });
const rounded = new Intl.NumberFormat("en", { maximumSignificantDigits: 3 });
const compact = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 3 });

/** @param {number} n */
export function number(n) {
	const size = Math.abs(n);
	if (size >= 1e15 || (size > 0 && size < 1e-6)) return n.toExponential(2);
	return (size >= 100 ? whole : rounded).format(n);
}

/** @param {number} n */
export function short(n) {
	return n >= 1e15 ? n.toExponential(0) : compact.format(n);
}

/** @param {number} n @param {string} noun */
export function count(n, noun) {
	return `${number(n)} ${noun}${n === 1 ? "" : "s"}`;
}

/** @param {number} share from 0 to 1 */
export function percent(share) {
	const hundreds = 100 * share;
	if (hundreds > 99 && hundreds < 100) return `${Math.floor(10 * hundreds) / 10}%`;
	return `${hundreds >= 10 ? whole.format(hundreds) : Number(hundreds.toPrecision(2))}%`;
}

/** @param {string | number} time RFC 3339, or Unix milliseconds */
export function moment(time) {
	return new Date(time).toISOString().slice(0, 19).replace("T", " ");
}

/** @param {string} time */
export function minute(time) {
	return moment(time).slice(0, -3);
}

/** @param {string} from @param {string} until */
export function span(from, until) {
	return duration((Date.parse(until) - Date.parse(from)) / 1000);
}

/** @param {number} seconds */
export function duration(seconds) {
	if (seconds < 120) return `${number(Math.round(seconds))} s`;
	if (seconds < 2 * 3600) return `${number(Math.round(seconds / 60))} min`;
	if (seconds < 2 * 86400) return `${number(Math.round(seconds / 3600))} h`;
	return `${number(Math.round(seconds / 86400))} days`;
}

/** @param {Moment} state */
export function asOf({ seq, time }) {
	return time ? `As of ${moment(time)} UTC, update ${number(seq)}` : "";
}

/** @param {Block} block */
export function shape({ sources, targets }) {
	return `${number(sources.size)} × ${number(targets.size)}`;
}

/** @param {Part} part */
export function side({ source, target }) {
	if (source && target) return "both";
	return source ? "source" : "target";
}

/**
 * Spells out the characters of an ID that do not print, with which one account could pass for another.
 * @param {string} id
 */
export function visible(id) {
	return id.replace(/[\p{Cc}\p{Cf}]|(?! )\p{Z}|^ | $/gu, (hidden) => `\\u{${hidden.codePointAt(0)?.toString(16)}}`);
}

/** @param {string} id @param {number} most characters */
export function abridged(id, most) {
	const letters = [...visible(id)];
	if (letters.length <= most) return letters.join("");
	const tail = Math.floor(most / 3); // numbered accounts differ at the end
	return `${letters.slice(0, most - tail - 1).join("")}…${letters.slice(-tail).join("")}`;
}
