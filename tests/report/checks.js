// What the browser tests ask of an open page.

function middleOf(selector) {
  const element = document.querySelector(selector);
  element.scrollIntoView({ block: "center" });
  const box = element.getBoundingClientRect();
  return [box.x + box.width / 2, box.y + box.height / 2];
}

function textOf(selector) {
  return document.querySelector(selector).textContent;
}

function visibleFigures() {
  return [...document.querySelectorAll("svg")].filter((svg) => svg.getBoundingClientRect().width);
}

function figureNames() {
  return visibleFigures().map((svg) => svg.closest("figure").id).join(" ");
}

function tableOf(selector) {
  return [...document.querySelectorAll(`${selector} tbody tr`)]
    .map((row) => [...row.cells].map((cell) => cell.textContent));
}

function problemsIn(svg) {
  const frame = svg.getBoundingClientRect();
  const name = svg.closest("figure").id;
  const texts = [...svg.querySelectorAll("text")]
    .map((text) => ({ words: text.textContent, box: text.getBoundingClientRect() }));
  const touch = (a, b) => Math.min(a.right, b.right) - Math.max(a.left, b.left) > 1 &&
                          Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 2;
  const problems = [];
  if (frame.width < 0.85 * svg.viewBox.baseVal.width) problems.push("its text is shrunk");
  if (/\b(nan|inf)\b/.test(svg.outerHTML)) problems.push("a number is undefined");
  texts.forEach(({ words, box }, i) => {
    if (box.left < frame.left - 1 || box.right > frame.right + 1 || box.top < frame.top - 1 ||
        box.bottom > frame.bottom + 1) problems.push(`"${words}" is cut off`);
    const other = texts.slice(0, i).find((earlier) => touch(earlier.box, box));
    if (other) problems.push(`"${words}" overlaps "${other.words}"`);
  });
  return problems.map((problem) => `${name}: ${problem}`);
}

// A value that lies beyond the window, is clipped by something around it, or has lost its heading.
function hiddenValues() {
  const closed = [...document.querySelectorAll("details:not([open])")];
  closed.forEach((details) => { details.open = true; });
  const range = document.createRange();
  const problems = [...document.querySelectorAll("td, [data-verdict]")].flatMap((cell) => {
    if (!cell.textContent.trim()) return [];
    range.selectNodeContents(cell);
    const box = range.getBoundingClientRect();
    const frame = (cell.closest("figure") ?? document.body).getBoundingClientRect();
    const heading = cell.closest("table")?.tHead;
    const named = !heading || heading.getBoundingClientRect().height || cell.dataset.of !== undefined;
    const seen = box.width && box.left >= 0 && box.right <= Math.min(frame.right, innerWidth) + 1;
    return seen && named ? [] : [`"${cell.textContent}" is hidden in ${cell.closest("figure")?.id}`];
  });
  closed.forEach((details) => { details.open = false; });
  return problems;
}

function layoutProblems() {
  const root = document.documentElement;
  const problems = visibleFigures().flatMap(problemsIn).concat(hiddenValues());
  if (root.scrollWidth > root.clientWidth) problems.push("the page scrolls sideways");
  if (/\b(nan|inf)\b|\(null\)/.test(document.body.innerText)) problems.push("text is undefined");
  return problems.slice(0, 5).join("\n");
}

// From 0 for black to 255 for white.
function brightness(selector, property) {
  const [red, green, blue] = getComputedStyle(document.querySelector(selector))[property].match(/\d+/g);
  return (Number(red) + Number(green) + Number(blue)) / 3;
}

// Each dot of the wide figure as the value that its place stands for, read off the axis labels.
function valuesOfDots(figure) {
  const svg = document.querySelector(`#${figure} svg`);
  const ticks = [...svg.querySelectorAll("text[text-anchor=middle]")]
    .map((text) => [Number(text.getAttribute("x")), Number(text.textContent)])
    .filter(([, value]) => !Number.isNaN(value));
  const [[left, low], [right, high]] = [ticks[0], ticks.at(-1)];
  return [...svg.querySelectorAll("circle.run")]
    .map((dot) => low + (dot.cx.baseVal.value - left) / (right - left) * (high - low));
}
