// The options that apply to the dropped file, as the service lists them.
import { el } from "./plan/dom.js";
import { words } from "./plan/format.js";

const FEW = 2;
const TYPES = { file: "file", number: "number" };

function inputFor({ name, form, choices }) {
  if (choices.length) return el("select", { name }, ...["", ...choices].map((choice) => el("option", {}, choice)));
  if (form === "list") return el("textarea", { name, rows: 2, placeholder: "One on each line" });
  return el("input", { name, type: TYPES[form] ?? "text", step: form === "number" && "any" });
}

const control = (option) =>
  el("label", {}, words(option.name), inputFor(option), el("small", { class: "muted" }, option.help));

export function importOptions(onChange) {
  const element = el("div", { class: "options", onchange: onChange });
  // Enter means "read it again", not "solve".
  element.onkeydown = (event) => {
    if (event.key !== "Enter" || !["text", "number"].includes(event.target.type)) return;
    event.preventDefault();
    event.target.blur();
  };

  function show(options) {
    const controls = options.map(control);
    const more = el("details", {}, el("summary", {}, "More options"), ...controls.slice(FEW));
    element.replaceChildren(...controls.slice(0, FEW), ...(controls.length > FEW ? [more] : []));
  }

  function addTo(form) {
    for (const input of element.querySelectorAll("input, textarea, select")) {
      const given = { file: input.files, textarea: input.value.split("\n") };
      for (const value of given[input.type] ?? [input.value]) if (value) form.append(input.name, value);
    }
  }

  return { element, show, addTo };
}
