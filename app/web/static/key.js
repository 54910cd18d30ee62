// The API key: kept for this tab alone, and asked for when the service wants one.
const NAME = "quayplan-key";
const dialog = document.querySelector("dialog");
const forget = document.querySelector("#forget-key");
let asking = null;

export const currentKey = () => sessionStorage.getItem(NAME);

/** Requests that are refused together share one question. */
export function askForKey() {
  asking ??= new Promise((resolve) => {
    const input = dialog.querySelector("input");
    dialog.querySelector(".error").textContent = currentKey() ? "That key is unknown or revoked." : "";
    sessionStorage.removeItem(NAME);
    dialog.querySelector("form").onsubmit = (event) => {
      event.preventDefault();
      sessionStorage.setItem(NAME, input.value.trim());
      dialog.close();
    };
    dialog.onclose = () => {
      input.value = "";
      forget.hidden = !currentKey();
      asking = null;
      resolve();
    };
    dialog.showModal();
  });
  return asking;
}

forget.hidden = !currentKey();
forget.onclick = () => {
  sessionStorage.removeItem(NAME);
  location.reload();
};
