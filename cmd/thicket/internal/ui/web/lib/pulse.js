// Follows the daemon's status, and works out its rate.

import { chosenGraph } from "./address.js";
import { ask, poll, Refusal } from "./api.js";
import { session } from "./session.js";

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
	/** The graph and the token of the last reading. */
	graph = "";
	token = "";
	/** @type {{seq: number, at: number}[]} */
	#readings = [];

	start() {
		// A token that was refused is not tried again.
		const isStuck = () => this.trouble?.code === "signed_out" && this.token === session.token;
		poll(new AbortController().signal, async () => isStuck() || this.read(), reportError, [1000, 2000]);
	}

	async read() {
		const [graph, token] = [chosenGraph(), session.token];
		const reading = await ask("status", {}, AbortSignal.timeout(PATIENCE)).catch((error) =>
			error instanceof Refusal ? error : new Refusal("no_daemon", "It has not answered for 10 seconds."),
		);
		if (graph !== chosenGraph() || token !== session.token) return;
		if (reading instanceof Refusal || graph !== this.graph) [this.#readings, this.rates] = [[], []];
		[this.graph, this.token] = [graph, token];
		if (reading instanceof Refusal) this.trouble = reading;
		else this.#take(reading);
		this.dispatchEvent(new Event("beat"));
	}

	/** @param {Status} status */
	#take(status) {
		const now = { seq: status.seq, at: performance.now() };
		const [then] = this.#readings;
		if (then) {
			const rate = Math.max(0, (1000 * (now.seq - then.seq)) / (now.at - then.at));
			this.rates = [...this.rates, rate].slice(-RATES_KEPT);
		}
		this.#readings = [...this.#readings, now].slice(-RATE_OVER);
		this.status = status;
		this.trouble = undefined;
	}
}

export const pulse = new Pulse();
