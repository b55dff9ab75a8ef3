// Every form works without this. It adds dropping files, and says when a form is at work or out of date.
"use strict";

const form = document.querySelector("form.job");
const button = (step) => form.querySelector(`.bar button[value="${step}"]`);

function preview() {
  if (form.checkValidity()) form.requestSubmit(button("preview"));
}

async function filesIn(entry) {
  if (entry.isFile) {
    const file = await new Promise((resolve, reject) => entry.file(resolve, reject));
    return [new File([file], entry.fullPath.slice(1))];
  }
  const reader = entry.createReader();
  const found = [];
  // A folder gives its entries a hundred at a time.
  for (let some; (some = await new Promise((resolve, reject) => reader.readEntries(resolve, reject))).length; ) {
    for (const inner of some) found.push(...(await filesIn(inner)));
  }
  return found;
}

function takeDrops(zone) {
  const picker = zone.querySelector("input");
  const hasFiles = (event) => event.dataTransfer.types.includes("Files");
  const chosen = zone.appendChild(document.createElement("output"));
  zone.classList.add("scripted");
  zone.querySelector(".with-script").hidden = false;
  zone.addEventListener("change", (event) => {
    chosen.textContent = Array.from(event.target.files, (file) => file.name).slice(0, 8).join(", ");
    preview();
  });
  // Anywhere on the page: a file dropped beside the zone would make the browser leave the form.
  document.addEventListener("dragover", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    zone.classList.add("over");
  });
  document.addEventListener("dragleave", () => zone.classList.remove("over"));
  document.addEventListener("drop", async (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    zone.classList.remove("over");
    const items = Array.from(event.dataTransfer.items).filter((item) => item.kind === "file");
    const dropped = items.map((item) => [item.webkitGetAsEntry(), item.getAsFile()]);
    const files = new DataTransfer();
    try {
      for (const [entry, file] of dropped) {
        for (const each of entry?.isDirectory ? await filesIn(entry) : [file]) files.items.add(each);
      }
    } catch {
      chosen.textContent = "That could not be read. Choose it with a button instead.";
      return;
    }
    picker.files = files.files;
    picker.dispatchEvent(new Event("change", { bubbles: true }));
  });
}

if (form) {
  const zone = form.querySelector(".drop");
  if (zone) takeDrops(zone);
  form.addEventListener("input", (event) => {
    if (!button("confirm") || form.dataset.aside.split(" ").includes(event.target.name)) return;
    button("confirm").disabled = true;
    button("preview").classList.add("primary");
  });
  form.addEventListener("submit", () => (form.querySelector(".busy").hidden = false));
  window.addEventListener("pageshow", () => (form.querySelector(".busy").hidden = true));
}
