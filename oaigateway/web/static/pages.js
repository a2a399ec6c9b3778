// Every page works without this file; it adds local times, confirmations, live progress and form rows.
"use strict";

function showLocalTimes(root) {
  const language = document.documentElement.lang;
  const format = new Intl.DateTimeFormat(language === "en" ? "en-GB" : language, {
    dateStyle: "medium",
    timeStyle: "short",
  });
  for (const time of root.querySelectorAll("time[datetime]")) {
    time.title = time.textContent;
    time.textContent = format.format(new Date(time.dateTime));
  }
}

// Asks how a job is doing until it ends, then shows its result.
async function follow(box) {
  let wait = 500;
  try {
    const answer = await fetch(box.dataset.follow, { redirect: "error" });
    const job = await answer.json();
    if (job.finished) return location.reload();
    const bar = box.querySelector("progress");
    if (job.total) Object.assign(bar, { max: job.total, value: job.done });
    box.querySelector("[role=status]").textContent = job.text;
  } catch {
    wait = 5000;
  }
  setTimeout(follow, wait, box);
}

document.addEventListener("submit", (event) => {
  const question = event.target.dataset.confirm;
  if (question && !confirm(question)) event.preventDefault();
});

// Too large an upload is refused before it is sent.
document.addEventListener("change", ({ target }) => {
  if (!target.dataset.maxMb) return;
  const size = [...target.files].reduce((sum, file) => sum + file.size, 0);
  target.setCustomValidity(size > target.dataset.maxMb * 2 ** 20 ? target.dataset.tooLarge : "");
  target.reportValidity();
});

const narrow = matchMedia("(max-width: 52rem)");

function foldWhenNarrow() {
  for (const details of document.querySelectorAll("[data-closed-when-narrow]")) details.open = !narrow.matches;
}

// On a phone, the stylesheet shows each row of a labelled table as a short list.
function labelCells(table) {
  const headings = [...(table.tHead?.rows[0].cells ?? [])].map((cell) => cell.textContent);
  if (!headings.length) return;
  for (const cell of table.querySelectorAll("tbody td")) cell.dataset.label = headings[cell.cellIndex] ?? "";
  table.classList.add("labelled");
}

function enableButtons(root) {
  for (const element of root.querySelectorAll("[data-needs-script]")) element.hidden = false;
}

let repeated = 0;

// Another row for the same field, such as the next author.
function repeat(row) {
  const copy = row.cloneNode(true);
  for (const control of copy.querySelectorAll("[name]")) {
    control.value = control.name === "term" ? row.querySelector("[name=term]").value : "";
  }
  const text = copy.querySelector("[name=text]");
  text.id = `repeated-${++repeated}`;
  copy.querySelector("label")?.setAttribute("for", text.id);
  row.after(copy);
  text.focus();
}

// data-add-row="things" appends the <template id="things-row"> to the element with the id "things".
document.addEventListener("click", ({ target }) => {
  const row = target.closest("[data-row]");
  if (target.matches("[data-add-row]")) {
    const rows = document.getElementById(target.dataset.addRow);
    rows.append(document.getElementById(`${rows.id}-row`).content.cloneNode(true));
    enableButtons(rows);
    if (rows.matches("tbody")) labelCells(rows.parentElement);
    rows.lastElementChild.querySelector("input:not([type=hidden]), textarea, select").focus();
  } else if (target.matches("[data-repeat-row]")) {
    repeat(row);
  } else if (target.matches("[data-remove-row]")) {
    (row.nextElementSibling ?? row.previousElementSibling)?.querySelector("[data-remove-row]").focus();
    row.remove();
  } else if (target.matches("[data-move-up]") && row.previousElementSibling) {
    row.after(row.previousElementSibling);
  }
});

enableButtons(document);
for (const box of document.querySelectorAll("[data-follow]")) follow(box);
document.querySelectorAll(".table:not(.even)").forEach(labelCells);
narrow.addEventListener("change", foldWhenNarrow);
foldWhenNarrow();
showLocalTimes(document);
