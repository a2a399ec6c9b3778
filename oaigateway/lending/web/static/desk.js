// The desk works without this file; it adds the function keys.
"use strict";

document.addEventListener("keydown", (event) => {
  if (event.altKey || event.ctrlKey || event.metaKey || event.shiftKey || !/^F\d$/.test(event.key)) return;
  const link = document.querySelector(`a[aria-keyshortcuts="${event.key}"]`);
  if (!link) return;
  event.preventDefault();
  link.click();
});
