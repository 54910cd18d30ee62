// Turns a dropped or chosen file into an instance.
import { request } from "./api.js";
import { el } from "./plan/dom.js";

/** The service reads the bytes: it knows more encodings than a browser guesses, and words the faults. */
async function readInstance(file) {
  const body = await file.arrayBuffer().catch(() => {
    throw new Error("cannot be read; is it a folder?");
  });
  const text = await (await request("ui/read", { method: "POST", body })).text();
  return { name: file.name, kind: JSON.parse(text).kind, text };
}

/** `onChange` gets `{name, kind, text}`, or null while there is no valid instance. */
export function dropZone(onChange) {
  const input = el("input", { type: "file", "aria-label": "Instance file", "aria-describedby": "file-error" });
  const [title, hint] = [el("strong"), el("span")];
  const zone = el("label", { class: "drop" }, title, hint, input);
  const error = el("p", { id: "file-error", class: "error", role: "alert" });
  let latest = null;

  function reset() {
    latest = null;
    title.textContent = "Drop an instance here";
    hint.textContent = "or choose a JSON file";
    error.textContent = "";
  }

  async function take(file) {
    if (!file) return;
    reset();
    latest = file;
    title.textContent = file.name;
    hint.textContent = "Reading…";
    onChange(null);
    try {
      const instance = await readInstance(file);
      if (latest !== file) return;
      hint.textContent = "Ready to solve";
      onChange(instance);
    } catch (failure) {
      if (latest !== file) return;
      hint.textContent = "Drop or choose another file";
      error.textContent = `${file.name}: ${failure.message}`;
    }
    // Otherwise the same file, once mended, could not be chosen again.
    input.value = "";
  }

  input.onchange = () => take(input.files[0]);
  zone.ondragover = (event) => {
    event.preventDefault();
    zone.classList.add("over");
  };
  zone.ondragleave = () => zone.classList.remove("over");
  zone.ondrop = (event) => {
    event.preventDefault();
    zone.classList.remove("over");
    take(event.dataTransfer.files[0]);
  };
  reset();
  return { element: el("div", {}, zone, error), reset };
}
