// Follows the daemon's status, and works out its rate.

import { ask, poll, Refusal } from "./api.js";

const RATES_KEPT = 60;
const RATE_OVER = 4; // readings, to even out batches
const PATIENCE = 10_000; // milliseconds

/** Sends a "beat" event after each reading. */
class Pulse extends EventTarget {
	/** @type {Status | undefined} the last good reading */
	status;
	/** @type {Refusal | undefined} why the last reading failed */
	trouble;
	/** @type {number[]} updates a second, oldest first */
	rates = [];
	/** @type {{seq: number, at: number}[]} */
	#readings = [];

	start() {
		const read = () => ask("status", {}, AbortSignal.timeout(PATIENCE)).then(this.#succeed, this.#fail);
		poll(new AbortController().signal, read, reportError, 2000);
	}

	/** @param {Status} status */
	#succeed = (status) => {
		const now = { seq: status.seq, at: performance.now() };
		const [then] = this.#readings;
		if (then) {
			const rate = Math.max(0, (1000 * (now.seq - then.seq)) / (now.at - then.at));
			this.rates = [...this.rates, rate].slice(-RATES_KEPT);
		}
		this.#readings = [...this.#readings, now].slice(-RATE_OVER);
		this.status = status;
		this.trouble = undefined;
		this.dispatchEvent(new Event("beat"));
	};

	/** @param {unknown} error */
	#fail = (error) => {
		this.trouble = error instanceof Refusal ? error : new Refusal("no_daemon", "It has not answered for 10 seconds.");
		this.#readings = [];
		this.rates = [];
		this.dispatchEvent(new Event("beat"));
	};
}

export const pulse = new Pulse();
