// Adds the pictures to a report, from the data inside it.
import { pictures } from "./pictures.js";
import { progressChart } from "./progress.js";

const view = JSON.parse(document.querySelector("#view").textContent);
const chart = progressChart();
document.querySelector("#progress").append(chart.element);
document.querySelector("#pictures").append(...pictures(view));
chart.update(view.convergence, view.runtime);
