// The form works without this file. With it, the reference and similar records follow the typing,
// and buttons change the form in place. The server draws everything; this only swaps parts of its page.
"use strict";

const PAUSE = 250; // milliseconds
const form = document.getElementById("entry");
let timer;
let latest = 0;

// The page as it would be after this action, or null if a later request has made it stale.
async function pageAfter(action) {
  const number = ++latest;
  const body = new URLSearchParams(new FormData(form));
  body.set("action", action);
  const answer = await fetch(location.href, { method: "POST", body, redirect: "error" });
  if (!answer.ok) throw new Error(answer.statusText);
  const page = new DOMParser().parseFromString(await answer.text(), "text/html");
  return number === latest ? page : null;
}

function swap(page, id) {
  const [old, fresh] = [document.getElementById(id), page.getElementById(id)];
  if (old && fresh && old.innerHTML !== fresh.innerHTML) old.replaceChildren(...fresh.childNodes);
}

async function preview(row) {
  if (form.ariaBusy) return void (timer = setTimeout(preview, PAUSE, row));
  const page = await pageAfter(`preview:${row}`).catch(() => null);
  if (!page) return;
  swap(page, "reference");
  swap(page, `${row}-found`);
  if (/^(title|name|doi)-0$/.test(row)) swap(page, "duplicates");
}

form.addEventListener("input", ({ target }) => {
  const row = target.closest("[data-row-id]")?.dataset.rowId;
  if (!row) return;
  clearTimeout(timer);
  timer = setTimeout(preview, PAUSE, row);
});

// Only the button's own list is drawn again, so nothing typed elsewhere in the meantime is lost.
async function press(button, field) {
  const page = await pageAfter(button.value);
  if (!page) return;
  const stayed = document.activeElement === button || document.activeElement.closest(`#${field}`);
  const next = page.querySelector("[autofocus]")?.id;
  document.getElementById(field).replaceChildren(...page.getElementById(field).childNodes);
  swap(page, "reference");
  if (field === "event") swap(page, "host_title-0-found");
  if (stayed) (document.getElementById(next) ?? document.querySelector(`#${field} button`)).focus();
}

form.addEventListener("submit", async (event) => {
  const button = event.submitter;
  if (button.value === "save" || form.dataset.plain) return;
  event.preventDefault();
  // Enter in a list's box means its Find.
  const row = document.activeElement.closest(".entry");
  const pressed = button.value === "update" ? row?.querySelector("[value^='find:']") : button;
  if (!pressed || form.ariaBusy) return;
  clearTimeout(timer);
  form.ariaBusy = "true";
  try {
    await press(pressed, pressed.value.split(":")[1]);
  } catch {
    form.dataset.plain = "yes";
    form.requestSubmit(pressed);
  } finally {
    form.ariaBusy = null;
  }
});
