// What a browser tab keeps through a reload: its address, and a list of its own.

const STORE = `drmtp-tried ${location.pathname}`;

function render({ model, el }) {
  const tell = (name, value) => {
    model.set(name, value);
    model.save_changes();
  };
  let arriving = true; // the first address only tidies the one that was opened, so Back still leaves the page
  const write = () => {
    const query = model.get("query");
    if (query === null) return;
    const address = new URL(location.href);
    address.search = query;
    const lesson = (url) => new URLSearchParams(url.search).get("lesson");
    if (lesson(address) !== lesson(location)) el.closest(".page")?.scrollTo(0, 0); // a phone lists them far down
    if (address.search !== location.search) history[arriving ? "replaceState" : "pushState"](null, "", address);
    arriving = false;
  };
  const onPop = (event) => {
    event.stopImmediatePropagation(); // Solara's own router would write the address too
    tell("visit", { query: location.search.slice(1), at: Date.now() });
  };
  addEventListener("popstate", onPop, true);
  model.on("change:query", write);
  write();

  try {
    tell("remembered", JSON.parse(sessionStorage.getItem(STORE)) ?? []);
    model.on("change:to_remember", () => sessionStorage.setItem(STORE, JSON.stringify(model.get("to_remember"))));
  } catch {
    // Storage is switched off, so the list lasts only until a reload.
  }
  return () => removeEventListener("popstate", onPop, true);
}

export default { render };
