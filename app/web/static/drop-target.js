// A box that takes one file, dropped on it or chosen.
import { el } from "./plan/dom.js";

export function dropTarget(attributes, onFile) {
  const input = el("input", { type: "file", ...attributes });
  const [title, hint] = [el("strong"), el("span")];
  const element = el("label", { class: "drop" }, title, hint, input);
  const take = async (file) => {
    if (file) await onFile(file);
    // Otherwise the same file, once mended, could not be chosen again.
    input.value = "";
  };
  input.onchange = (event) => {
    event.stopPropagation();
    take(input.files[0]);
  };
  element.ondragover = (event) => {
    event.preventDefault();
    element.classList.add("over");
  };
  element.ondragleave = () => element.classList.remove("over");
  element.ondrop = (event) => {
    event.preventDefault();
    element.classList.remove("over");
    take(event.dataTransfer.files[0]);
  };
  return { element, title, hint };
}
