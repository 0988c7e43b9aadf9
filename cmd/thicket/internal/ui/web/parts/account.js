// Shows an account's ID, as a link where there is a daemon to ask about it.

import { href } from "../lib/address.js";
import { el } from "../lib/dom.js";
import { visible } from "../lib/format.js";

const isLive = document.body.classList.contains("live");

/** @param {string} id */
export function accountName(id) {
	return el("bdi", { class: "id" }, visible(id));
}

/** @param {string} id */
export function accountLink(id) {
	return isLive ? el("a", { href: href("account", { id }) }, accountName(id)) : accountName(id);
}

/** @param {string} id */
export function openAccount(id) {
	if (isLive) location.hash = href("account", { id });
}
