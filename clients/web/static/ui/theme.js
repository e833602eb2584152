/** Light or dark: as the system has it, unless the user chose the other. */
import { h } from "./dom.js";

const KEY = "perinav.theme";

export function themeButton() {
  const system = matchMedia("(prefers-color-scheme: dark)");
  const systemTheme = () => (system.matches ? "dark" : "light");
  const otherTheme = () => (document.documentElement.dataset.theme === "dark" ? "light" : "dark");
  const button = h("button", { class: "quiet", onclick: toggle });

  function apply() {
    document.documentElement.dataset.theme = localStorage.getItem(KEY) ?? systemTheme();
    button.textContent = otherTheme() === "dark" ? "Dark theme" : "Light theme";
  }

  function toggle() {
    if (otherTheme() === systemTheme()) localStorage.removeItem(KEY);
    else localStorage.setItem(KEY, otherTheme());
    apply();
  }

  system.addEventListener("change", apply);
  apply();
  return button;
}
