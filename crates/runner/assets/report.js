"use strict";

function sortKey(cell) {
  const value = cell.dataset.value;
  if (value === undefined) return cell.textContent;
  return value === "inf" ? Infinity : parseFloat(value);
}

function makeSortable(header) {
  header.addEventListener("click", () => {
    const body = header.closest("table").tBodies[0];
    const sign = header.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    for (const other of header.parentNode.children) other.removeAttribute("aria-sort");
    header.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    const rows = [...body.rows].map((row) => [sortKey(row.cells[header.cellIndex]), row]);
    rows.sort(([a], [b]) => {
      if (typeof a === "string") return sign * a.localeCompare(b, undefined, { numeric: true });
      // Empty cells go last either way.
      return isNaN(a) - isNaN(b) || sign * ((a > b) - (a < b));
    });
    for (const [, row] of rows) body.append(row);
  });
}

function makeInteractive(figure) {
  const svg = figure.querySelector("svg");
  const labels = [...figure.querySelectorAll("label")];
  const tooltip = document.getElementById("tooltip");
  let panels;
  labels.forEach((label, series) => {
    label.control.addEventListener("change", () => {
      for (const layer of svg.querySelectorAll(`[data-series="${series}"]`)) {
        layer.style.display = label.control.checked ? "" : "none";
      }
    });
  });
  svg.addEventListener("mouseleave", () => (tooltip.hidden = true));
  svg.addEventListener("mousemove", (event) => {
    panels ??= JSON.parse(figure.dataset.hover);
    const at = new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse());
    const panel = panels.find(([[left, right, top, bottom]]) => at.x >= left && at.x <= right && at.y >= top && at.y <= bottom);
    tooltip.replaceChildren();
    for (const [series, encoded] of panel ? panel[1] : []) {
      const point = encoded.split(",").map((text) => text.split(" ")).findLast(([across]) => across <= at.x);
      if (!point || !labels[series].control.checked) continue;
      const row = tooltip.appendChild(document.createElement("div"));
      row.style.borderColor = labels[series].style.borderColor;
      row.textContent = `${labels[series].textContent}: ${point[2]} at ${point[1]}`;
    }
    tooltip.hidden = !tooltip.hasChildNodes();
    const fitsRight = event.clientX + 30 + tooltip.offsetWidth < innerWidth;
    tooltip.style.left = `${Math.max(0, event.clientX + (fitsRight ? 16 : -16 - tooltip.offsetWidth))}px`;
    tooltip.style.top = `${Math.max(0, Math.min(event.clientY, innerHeight - tooltip.offsetHeight))}px`;
  });
}

function showChosen() {
  const choices = [...document.querySelectorAll("nav select")];
  const differs = (item, { name, value }) => value !== "" && (item.dataset[name] ?? value) !== value;
  for (const item of document.querySelectorAll("[data-tolerance], [data-problem]")) {
    item.hidden = choices.some((choice) => differs(item, choice));
  }
}

// Start with a problem that has a figure.
const [problems, drawn] = ['select[name="problem"]', "figure[data-problem]"].map((query) => document.querySelector(query));
if (problems && drawn) problems.value = drawn.dataset.problem;
document.querySelector("nav").addEventListener("change", showChosen);
showChosen();
document.querySelectorAll("th").forEach(makeSortable);
document.querySelectorAll("figure").forEach(makeInteractive);
