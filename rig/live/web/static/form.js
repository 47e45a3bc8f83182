// The one dialog of the page.
import { $, button, el, fill, notice, options } from "./dom.js";
import { _ } from "./words.js";

export const input = (name, label, more = {}) => el("label", label, el("input", { name, autocomplete: "off", ...more }));
export const text = (name, label, required) => el("label", label, el("textarea", { name, required, rows: 2, maxLength: 10000 }));
export const select = (name, label, choices, chosen) => el("label", label, el("select", { name }, options(choices, chosen)));

/** Show fields, and stay open with the error's message for as long as `submit` throws one. */
export function openForm(title, fields, confirm, submit) {
  const dialog = $("dialog"), refusal = el("div", { role: "alert" }), send = el("button.main", confirm);
  const form = el("form", el("h2", title), fields, refusal, el("div.tools", button(_("Cancel"), () => dialog.close()), send));
  form.onsubmit = async (event) => {
    event.preventDefault();
    send.disabled = true;
    try {
      await submit(Object.fromEntries(new FormData(form)), form);
      dialog.close();
    } catch (error) {
      fill(refusal, notice(error.message));
    }
    send.disabled = false;
  };
  dialog.replaceChildren(form);
  dialog.showModal();
}
