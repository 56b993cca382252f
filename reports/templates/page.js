"use strict";
// The page holds every step already. This only chooses which one shows, so no text becomes markup.
for (const stepper of document.querySelectorAll(".stepper")) {
  const steps = [...stepper.querySelectorAll(".step")];
  const scenes = [...stepper.querySelectorAll(".scene")];
  const slider = stepper.querySelector("input");
  let at = steps.findIndex((step) => !step.hidden);

  /** @param {number} index */
  const show = (index) => {
    const left = scenes[steps[at].dataset.scene];
    steps[at].hidden = left.hidden = true;
    at = Math.max(0, Math.min(steps.length - 1, index));
    const scene = scenes[steps[at].dataset.scene];
    steps[at].hidden = scene.hidden = false;
    slider.value = at;
    const stores = scene.querySelector("details");
    if (stores) stores.open = Boolean(left.querySelector("details")?.open);
    if (!stepper.contains(document.activeElement) || document.activeElement.closest("[hidden]")) {
      stepper.focus({ preventScroll: true });
    }
  };
  /** @param {string} key @returns {number | undefined} */
  const target = (key) => ({ ArrowLeft: at - 1, ArrowRight: at + 1, Home: 0, End: steps.length - 1 })[key];

  stepper.querySelector(".controls").hidden = false;
  slider.addEventListener("input", () => show(Number(slider.value)));
  for (const button of stepper.querySelectorAll("button")) {
    button.addEventListener("click", () => show(target(button.dataset.key)));
  }
  stepper.addEventListener("keydown", (event) => {
    if (target(event.key) === undefined || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    show(target(event.key));
  });
}

// A link to something folded away unfolds it.
const unfold = () => {
  const linked = document.getElementById(location.hash.slice(1));
  for (let it = linked?.closest("details"); it; it = it.parentElement.closest("details")) it.open = true;
};
addEventListener("hashchange", unfold);
unfold();
