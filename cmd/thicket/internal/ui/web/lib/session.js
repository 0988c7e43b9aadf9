// The token for a daemon that wants one, and what that daemon says of its holder.

import { storage } from "./storage.js";

// One origin may serve several daemons, each under its own path.
const KEY = `token ${location.pathname.replace(/[^/]*$/, "")}`;

class Session {
	name = "";
	mayWrite = true; // until the daemon says otherwise
	#unstored = "";

	/** It is read each time, so that signing in or out holds for every tab. */
	get token() {
		return storage()?.getItem(KEY) ?? this.#unstored;
	}

	/** @param {string} token "" signs out */
	keep(token) {
		if (!storage()) this.#unstored = token;
		else if (token) storage()?.setItem(KEY, token);
		else storage()?.removeItem(KEY);
		this.name = "";
		this.mayWrite = true;
	}

	/** @param {Headers} headers of an answer */
	learn(headers) {
		if (!headers.has("Thicket-Role")) return;
		this.mayWrite = headers.get("Thicket-Role") === "write";
		this.name = decodeURIComponent(headers.get("Thicket-User") ?? "");
	}
}

export const session = new Session();
