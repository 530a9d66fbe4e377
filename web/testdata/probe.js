// Runs in the page for the browser tests. It finds things as a person does: by their labels.
window.probe = (() => {
  const tidy = (text) => (text ?? "").replace(/\s+/g, " ").trim();
  const scope = () => document.querySelector("dialog[open]") ?? document.body;
  const controls = "a[href], button, input, select, textarea, summary, [contenteditable=true]";
  const visible = (root, selector) =>
    [...root.querySelectorAll(selector)].filter((element) => element.checkVisibility());

  function nameOf(element) {
    const by = element.getAttribute("aria-labelledby");
    if (by)
      return tidy(
        by
          .split(" ")
          .map((id) => document.getElementById(id)?.textContent)
          .join(" "),
      );
    const own = element.matches("a, button, summary") ? element.textContent : "";
    return tidy(element.getAttribute("aria-label") || element.labels?.[0]?.textContent || own);
  }

  // "Group > Name" looks inside the element whose aria-label or legend is Group.
  function find(path) {
    const names = path.split(" > ");
    const name = names.pop();
    let root = scope();
    for (const group of names) {
      root =
        root &&
        visible(root, "[aria-label], fieldset").find(
          (e) => tidy(e.getAttribute("aria-label") ?? e.querySelector("legend")?.textContent) === group,
        );
    }
    return (
      root &&
      visible(root, controls).find(
        (e) => nameOf(e) === name && !e.disabled && e.getAttribute("aria-disabled") !== "true",
      )
    );
  }

  function audit() {
    const faults = [];
    for (const element of visible(document, controls)) {
      const tag = element.outerHTML.slice(0, 100);
      if (!nameOf(element)) faults.push(`no label: ${tag}`);
      const roving = element.matches("[role=tab][aria-selected=false], [contenteditable]");
      if (element.tabIndex < 0 && !roving) faults.push(`not reached by Tab: ${tag}`);
      if (element.matches("a") && !/^(https?|blob):$/.test(element.protocol))
        faults.push(`a link to ${element.protocol}`);
    }
    const ids = [...document.querySelectorAll("[id]")].map(({ id }) => id);
    faults.push(...ids.filter((id, i) => ids.indexOf(id) < i).map((id) => `the id ${id} is used twice`));
    const page = document.documentElement;
    if (page.scrollWidth > page.clientWidth)
      faults.push(`${page.scrollWidth} pixels wide in a window of ${page.clientWidth}`);
    return faults;
  }

  // A page that is still loading may move a control from under the mouse. That click is dropped.
  let aimedAt;
  let missed = false;
  addEventListener(
    "click",
    (event) => {
      if (event.detail === 0 || !aimedAt) return;
      missed = !aimedAt.contains(event.target);
      aimedAt = undefined;
      if (missed) {
        event.preventDefault();
        event.stopPropagation();
      }
    },
    true,
  );

  return {
    missed: () => missed || !!aimedAt,
    find,
    audit,
    shows: (text) => tidy(document.body.innerText).includes(tidy(text)),
    focused: () => nameOf(document.activeElement),
    centre(path) {
      const element = find(path);
      element?.scrollIntoView({ block: "center" });
      const box = element?.getClientRects()[0];
      const point = box && [box.x + box.width / 2, box.y + box.height / 2];
      aimedAt = element;
      return point && element.contains(document.elementFromPoint(...point)) ? point : null;
    },
    select(path) {
      const element = find(path);
      element?.focus();
      return !!element && (element.select ? (element.select(), true) : document.execCommand("selectAll"));
    },
    choose(path, option) {
      const element = find(path);
      const chosen = element && [...element.options].find(({ value, text }) => value === option || text === option);
      if (chosen) {
        element.value = chosen.value;
        for (const type of ["input", "change"]) element.dispatchEvent(new Event(type, { bubbles: true }));
      }
      return !!chosen;
    },
    // Preact renders a moment after an event, and runs its effects after the next frame.
    settled: () => new Promise((done) => requestAnimationFrame(() => setTimeout(done, 0, true))),
  };
})();
