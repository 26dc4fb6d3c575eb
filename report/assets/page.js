// The page reads without this script, which only works its buttons.
"use strict";

// A figure's table. A cell that is [], or missing at the end of a row, repeats the one above.
function numbersOf(figure) {
  const rows = JSON.parse(figure.querySelector("script").textContent);
  rows.forEach((row, i) => {
    rows[0].forEach((_, k) => {
      if (k >= row.length || Array.isArray(row[k])) row[k] = rows[i - 1][k];
    });
  });
  return rows;
}

// Text that a spreadsheet would take for a formula gets an apostrophe before it.
function csvCell(cell) {
  if (typeof cell !== "string") return cell ?? "";
  const text = /^\s*[=+\-@]/.test(cell) && Number.isNaN(Number(cell)) ? `'${cell}` : cell;
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

function csvOf(figure) {
  return numbersOf(figure).map((row) => `${row.map(csvCell).join(",")}\n`).join("");
}

function svgOf(figure) {
  const svg = figure.querySelector("svg").cloneNode(true);
  svg.querySelectorAll(".drawn").forEach((pointer) => pointer.remove());
  return new XMLSerializer().serializeToString(svg);
}

function save(figure, format) {
  const link = document.createElement("a");
  const file = format === "svg" ? new Blob([svgOf(figure)], { type: "image/svg+xml" })
                                : new Blob([csvOf(figure)], { type: "text/csv" });
  link.href = URL.createObjectURL(file);
  link.download = `${figure.dataset.file}.${format}`;
  link.click();
}

// Where the browser refuses the clipboard, the text is left selected.
function copy(button) {
  const source = button.previousElementSibling;
  getSelection().selectAllChildren(source);
  navigator.clipboard?.writeText(source.textContent).then(
    () => { button.textContent = "Copied"; },
    () => { button.textContent = "Selected"; });
}

function groupsOf(figure) {
  const groups = new Map();
  for (const [name, , value] of numbersOf(figure).slice(1)) {
    if (!groups.has(name)) groups.set(name, { name, values: [] });
    groups.get(name).values.push(value);
  }
  for (const group of groups.values())
    group.mean = group.values.reduce((sum, value) => sum + value, 0) / group.values.length;
  return [...groups.values()];
}

function pointAt(row, value) {
  if (!row) return;
  const [low, high, left, right, top, bottom] = row.dataset.row.split(" ").map(Number);
  const pointer = document.createElementNS(row.namespaceURI, "path");
  const x = left + (value - low) / (high - low) * (right - left);
  pointer.setAttribute("d", `M${x} ${top}V${bottom}`);
  pointer.setAttribute("class", "drawn");
  pointer.setAttribute("stroke", "currentColor");
  pointer.setAttribute("stroke-width", "2");
  row.append(pointer);
}

// Draws one run of each of two groups, and counts how often they contradict the means.
function startGame(game) {
  const figure = document.getElementById(game.dataset.figure);
  const groups = groupsOf(figure);
  const choices = [...game.querySelectorAll("select")];
  const [outcome, tally] = game.querySelectorAll("output");
  const chosen = () => choices.map((choice) => groups[choice.selectedIndex]);
  const sign = game.dataset.better === "higher" ? 1 : -1;
  const short = (value) => Number(value.toPrecision(7));
  let draws = 0;
  let wrong = 0;

  function restart() {
    const [a, b] = chosen();
    const level = a.mean === b.mean;
    draws = wrong = 0;
    game.querySelectorAll("button").forEach((button) => { button.disabled = level; });
    outcome.className = "";
    outcome.textContent = level ? "Their means are equal, so there is no wrong order." : "";
    tally.textContent = "";
  }

  function show(values, misleads) {
    const [a, b] = chosen();
    const lead = sign * (values[0] - values[1]);
    const verdict = lead === 0 ? "A tie."
      : `${misleads ? "Wrong" : "Right"}: ${(lead > 0 ? a : b).name} looks better.`;
    outcome.className = misleads ? "wrong" : "";
    outcome.textContent = `${short(values[0])} against ${short(values[1])}. ${verdict}`;
    tally.textContent = `${wrong} wrong in ${draws} (${(100 * wrong / draws).toFixed(1)}%)`;
    figure.querySelectorAll(".drawn").forEach((pointer) => pointer.remove());
    for (const svg of figure.querySelectorAll("svg")) {
      const rows = svg.querySelectorAll("[data-row]");
      choices.forEach((choice, i) => pointAt(rows[choice.selectedIndex], values[i]));
    }
  }

  function draw(times) {
    const [a, b] = chosen();
    for (let left = times; left > 0; left--) {
      const values = [a, b].map(({ values }) => values[Math.floor(Math.random() * values.length)]);
      const misleads = Math.sign(values[0] - values[1]) === -Math.sign(a.mean - b.mean);
      draws++;
      wrong += misleads;
      if (left === 1) show(values, misleads);
    }
  }

  for (const choice of choices) {
    groups.forEach(({ name }) => choice.add(new Option(name)));
    choice.selectedIndex = Math.max(0, groups.findIndex(({ name }) => name === choice.dataset.first));
    choice.addEventListener("change", restart);
  }
  for (const button of game.querySelectorAll("button"))
    button.addEventListener("click", () => draw(Number(button.dataset.draws)));
  restart();
}

document.querySelectorAll(".game").forEach(startGame);
document.addEventListener("click", ({ target }) => {
  if (target.matches("[data-save]")) save(target.closest("figure"), target.dataset.save);
  if (target.matches("[data-copy]")) copy(target);
  if (target.matches("[data-theme]")) document.documentElement.classList.toggle("flipped");
});
