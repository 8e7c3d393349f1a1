// The tabs beside the grammar. The server works out only what the open one shows.

const TABS = ["readings", "why", "forest", "steps"];

function startTabs() {
  TABS.forEach((name, index) => {
    const tab = $(`${name}-tab`);
    tab.addEventListener("click", () => openTab(name));
    tab.addEventListener("keydown", (event) => {
      const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
      if (!step) return;
      const next = TABS.at((index + step) % TABS.length);
      $(`${next}-tab`).focus();
      openTab(next);
    });
  });
  showTabs();
}

function openTab(name) {
  if (name !== state.view.tab) $("results").scrollTop = 0;
  state.view.tab = name;
  showTabs();
  analyse();
}

function showTabs() {
  document.body.dataset.tab = state.view.tab;
  for (const name of TABS) {
    const isOpen = name === state.view.tab;
    $(`${name}-tab`).ariaSelected = isOpen;
    $(`${name}-tab`).tabIndex = isOpen ? 0 : -1;
    $(`${name}-panel`).hidden = !isOpen;
  }
}
