// Lets the user overrule the system's choice of light or dark.

import { storage } from "./storage.js";

/** @param {HTMLElement} button */
export function offerTheme(button) {
	const root = document.documentElement;
	const system = matchMedia("(prefers-color-scheme: dark)");
	const isDark = () => (root.dataset.theme ? root.dataset.theme === "dark" : system.matches);
	const label = () => {
		button.textContent = isDark() ? "Light" : "Dark";
	};
	button.addEventListener("click", () => {
		root.dataset.theme = isDark() ? "light" : "dark";
		label();
		storage()?.setItem("theme", root.dataset.theme);
	});
	system.addEventListener("change", label);
	root.dataset.theme = storage()?.getItem("theme") ?? "";
	label();
	button.title = "Switch the theme";
	button.hidden = false;
}
