// Moves the display through its readings. The page is whole without this.
"use strict";

const byId = (id) => document.getElementById(id);
const { readings, paints } = JSON.parse(byId("reel").textContent);
const faces = document.querySelectorAll(".face");
const slider = byId("slider");
const FIRST_PAINT = "#".charCodeAt(0);

function paint(reading) {
  faces.forEach((face, index) => {
    if (index === reading.face) face.removeAttribute("display");
    else face.setAttribute("display", "none");
  });
  [...faces[reading.face].children].forEach((shape, index) => {
    const { ink, colour } = paints[reading.paints.charCodeAt(index) - FIRST_PAINT];
    shape.setAttribute("class", ink);
    shape.setAttribute("color", colour);
  });
}

function show(wanted) {
  const index = Math.max(0, Math.min(wanted, readings.length - 1));
  const reading = readings[index];

  paint(reading);
  slider.value = index;
  slider.setAttribute("aria-valuetext", `${reading.text}, ${reading.at}`);
  for (const part of ["text", "status", "at"]) byId(part).textContent = reading[part];
  byId("position").textContent = `${index + 1} of ${readings.length}`;
  for (const cursor of document.querySelectorAll(".cursor")) {
    cursor.setAttribute("x1", reading.place);
    cursor.setAttribute("x2", reading.place);
  }
}

// `place` runs from 0 at the capture's start to 1000 at its end.
function showAt(place) {
  show(readings.filter((reading) => reading.place <= place).length - 1);
}

const step = (by) => show(Number(slider.value) + by);

slider.max = readings.length - 1;
slider.addEventListener("input", () => step(0));
byId("earlier").addEventListener("click", () => step(-1));
byId("later").addEventListener("click", () => step(1));
document.addEventListener("keydown", (event) => {
  const by = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
  if (!by || event.altKey || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  step(by);
});
for (const plot of document.querySelectorAll(".plot svg")) {
  plot.addEventListener("click", (event) => {
    const { left, width } = plot.getBoundingClientRect();
    showAt(((event.clientX - left) / width) * 1000);
  });
}
for (const button of document.querySelectorAll(".visit")) {
  button.hidden = readings.length < 2;
  button.addEventListener("click", () => {
    showAt(Number(button.dataset.place));
    byId("display").scrollIntoView();
  });
}
byId("controls").hidden = readings.length < 2;
show(readings.length - 1);
